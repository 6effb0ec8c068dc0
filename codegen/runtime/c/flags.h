/* The processor's floating-point flags. On x86-64 the C library's functions are slow, as they save the x87 too. */
#ifndef SYMSTAT_FLAGS_H
#define SYMSTAT_FLAGS_H

#include <fenv.h>

#include "symstat.h"

#ifdef __x86_64__
#include <xmmintrin.h>
typedef unsigned ss_flags;
#define SS_RANGE_FLAGS (_MM_EXCEPT_OVERFLOW | _MM_EXCEPT_UNDERFLOW)
SS_INLINE void ss_hold_flags(ss_flags *saved) { *saved = _mm_getcsr(), _mm_setcsr(_MM_MASK_MASK | _MM_EXCEPT_INEXACT); }
SS_INLINE void ss_restore_flags(const ss_flags *saved) { _mm_setcsr(*saved); }
SS_INLINE int ss_out_of_range(void) { return (_mm_getcsr() & SS_RANGE_FLAGS) != 0; }
SS_INLINE void ss_clear_range(void) { if (ss_out_of_range()) _mm_setcsr(_mm_getcsr() & ~SS_RANGE_FLAGS); }
SS_INLINE void ss_flush_denormals(int flush) { _MM_SET_FLUSH_ZERO_MODE(flush ? _MM_FLUSH_ZERO_ON : _MM_FLUSH_ZERO_OFF); }
#else
SS_INLINE void ss_flush_denormals(int flush) { (void)flush; }
typedef fenv_t ss_flags;
SS_INLINE void ss_hold_flags(ss_flags *saved) { feholdexcept(saved); }
SS_INLINE void ss_restore_flags(const ss_flags *saved) { fesetenv(saved); }
SS_INLINE int ss_out_of_range(void) { return fetestexcept(FE_OVERFLOW | FE_UNDERFLOW) != 0; }
SS_INLINE void ss_clear_range(void) { feclearexcept(FE_OVERFLOW | FE_UNDERFLOW); }
#endif

#endif
