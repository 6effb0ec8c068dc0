# What a module of kernels sees of the runtime.

from libc.string cimport memcpy

cdef extern from "program.h" nogil:
    ctypedef void Dispatched "SS_KERNEL"
    ctypedef double* Results "double *__restrict__"
    ctypedef const double** Columns "const double *const *"
    ctypedef struct ss_constant:
        double value, rest, error, size
    const void* PROGRAM_ADDRESS "(&PROGRAM)"
    void** KERNELS
    enum: SS_BLOCK

    double fabs(double)
    double sqrt(double)
    double floor(double)
    double ss_exp_of(double)
    double ss_pick(double, double, double)
    double ss_snap(double, double)
    double ss_at_least(double)
    double ss_above(double)
    double ss_is_zero(double)
    double ss_unless_within(double, double)
    double ss_unless_signed(double, double)
    void ss_exp(int, const double*, double*)
    void ss_fading(int, const double*, double*)
    void ss_expm1(int, const double*, double*)
    void ss_log(int, const double*, double*)
    void ss_sincos(int, const double*, double*, double*)
    void ss_atan2(int, const double*, const double*, double*)
    void ss_polylog(int, const double*, const double*, const double*, double*, double*, double*)

ctypedef double Block[SS_BLOCK]

#: For the Session of the binding.
program = <size_t>PROGRAM_ADDRESS
