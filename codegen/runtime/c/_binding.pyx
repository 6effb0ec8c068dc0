# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: auto_pickle=False, binding=False, emit_code_comments=False, freethreading_compatible=True
#
# The runtime, seen from Python. It is the same for every problem.

from cpython.buffer cimport PyBUF_STRIDES, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport int64_t, intptr_t
from libc.stdlib cimport calloc, free

cdef extern from "symstat.h" nogil:
    ctypedef struct ss_input:
        int given
        double number
        const char* data
        const intptr_t* strides
    ctypedef struct ss_call:
        int axes, wanted_count
        const intptr_t* shape
        int64_t run
        const ss_input* inputs
        const int* wanted
        double** outputs
    ctypedef struct ss_report:
        int status, quantity, check
        int64_t point
    ctypedef struct ss_table:
        int64_t count, height
        const double* points
        const int64_t* rows
        double* values
        double* waves
        double negligible
        double* bounds
        double* lasts
    ctypedef struct ss_session
    ctypedef struct ss_program:
        int input_count, quantity_count

    ss_session* ss_open(const ss_program*, int)
    void ss_close(ss_session*)
    ss_report ss_run(ss_session*, const ss_call*, int64_t, int64_t)

    int64_t ss_table_height(ss_session*, int, int)
    void ss_tabulate(ss_session*, int, int, const ss_table*)


cdef double* address(array) except? NULL:
    cdef size_t place = 0 if array is None else array.ctypes.data
    return <double*>place


cdef class Session:
    """Keeps what depends on the parameters between calls. For one thread at a time."""

    cdef const ss_program* program
    cdef ss_session* session
    cdef ss_input* inputs
    cdef int* wanted
    cdef double** outputs
    cdef double* numbers

    def __cinit__(self, size_t program, bint lenient):
        self.program = <const ss_program*>program
        self.session = ss_open(self.program, lenient)
        self.inputs = <ss_input*>calloc(self.program.input_count, sizeof(ss_input))
        self.wanted = <int*>calloc(self.program.quantity_count, sizeof(int))
        self.outputs = <double**>calloc(self.program.quantity_count, sizeof(double*))
        self.numbers = <double*>calloc(self.program.quantity_count, sizeof(double))
        if not (self.session and self.inputs and self.wanted and self.outputs and self.numbers):
            raise MemoryError

    def __dealloc__(self):
        ss_close(self.session)
        free(self.inputs)
        free(self.wanted)
        free(self.outputs)
        free(self.numbers)

    cdef scalar(self, int quantity, tuple slots, dict values):
        """None unless all values are floats and all goes well."""
        cdef intptr_t one = 1
        cdef ss_call call = ss_call(1, 1, &one, 1, self.inputs, self.wanted, self.outputs)
        cdef ss_report report
        cdef int k
        for k in range(self.program.input_count):
            self.inputs[k] = ss_input(0, 0.0, NULL, NULL)
        k = 0
        for value in values.values():
            if not isinstance(value, float):
                return None
            self.inputs[<int>slots[k]] = ss_input(1, value, NULL, NULL)
            k += 1
        self.wanted[0], self.outputs[0] = quantity, self.numbers
        with nogil:
            report = ss_run(self.session, &call, 0, 1)
        return None if report.status else self.numbers[0]

    def table_height(self, int quantity, int pair):
        return ss_table_height(self.session, quantity, pair)

    def tabulate(self, int quantity, int pair, points, rows, values, waves, double negligible=0, bounds=None, lasts=None):
        """All arrays are contiguous."""
        cdef ss_table table = ss_table(
            len(points), len(rows), address(points), <int64_t*>address(rows), address(values), address(waves),
            negligible, address(bounds), address(lasts),
        )
        with nogil:
            ss_tabulate(self.session, quantity, pair, &table)

    def run(self, tuple wanted, list inputs, list outputs, int64_t run, int64_t start, int64_t stop):
        """Fills a stretch of the contiguous outputs, or appends a float each to an empty list.

        An input is None, a float, or an array of the outputs' shape. Returns None, or what went
        wrong: (status, quantity, check, point).
        """
        cdef intptr_t one = 1
        cdef ss_call call = ss_call(1, len(wanted), &one, run, self.inputs, self.wanted, self.outputs)
        cdef ss_report report
        cdef int k, held = 0, arrays = len(outputs)
        cdef Py_buffer* views = NULL
        if arrays:
            views = <Py_buffer*>calloc(self.program.input_count + arrays, sizeof(Py_buffer))
            if not views:
                raise MemoryError
        try:
            for k in range(self.program.input_count):
                value = inputs[k]
                self.inputs[k] = ss_input(value is not None, 0.0, NULL, NULL)
                if type(value) is float:
                    self.inputs[k].number = value
                elif value is not None:
                    PyObject_GetBuffer(value, views + held, PyBUF_STRIDES)
                    self.inputs[k].data = <const char*>views[held].buf
                    self.inputs[k].strides = <const intptr_t*>views[held].strides
                    held += 1
            for k in range(call.wanted_count):
                self.wanted[k] = wanted[k]
                self.outputs[k] = self.numbers + k
                if arrays:
                    PyObject_GetBuffer(outputs[k], views + held, PyBUF_STRIDES)
                    self.outputs[k] = <double*>views[held].buf
                    call.axes, call.shape = views[held].ndim, <const intptr_t*>views[held].shape
                    held += 1
            with nogil:
                report = ss_run(self.session, &call, start, stop)
        finally:
            for k in range(held):
                PyBuffer_Release(views + k)
            free(views)
        if report.status:
            return report.status, report.quantity, report.check, report.point
        for k in range(0 if arrays else call.wanted_count):
            outputs.append(self.numbers[k])


cdef class Caller:
    """The call of one quantity. A point whose names have been accepted before takes no step in Python."""

    cdef int quantity
    cdef list sessions
    cdef dict plans
    cdef object number, general

    def __init__(self, quantity, sessions, plans, number, general):
        self.quantity, self.sessions, self.plans, self.number, self.general = quantity, sessions, plans, number, general

    def __call__(self, /, **inputs):
        cdef Session session
        slots = self.plans.get(tuple(inputs))
        if slots is not None:
            try:
                session = self.sessions.pop()
            except IndexError:
                return self.general(**inputs)
            value = session.scalar(self.quantity, slots, inputs)
            self.sessions.append(session)
            if value is not None:
                return self.number(value)
        return self.general(**inputs)
