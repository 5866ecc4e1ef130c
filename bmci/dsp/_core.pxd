# What the compiled parts of control use, to run the core's filters with no array between them.

from bmci.dsp cimport _c as c


cdef void *address(array) except? NULL


cdef class Inflow:
    cdef Py_buffer view
    cdef c.bmci_samples left
    cdef double last
    cdef void open(self, samples) except *
    cdef size_t take(self, size_t limit, double *out) noexcept


cdef class Filter:
    cdef Py_ssize_t channels
    cdef size_t row_size
    cdef tuple row_shape
    cdef bint busy
    cdef size_t rows(self, size_t count) noexcept
    cdef void run(self, c.bmci_samples samples, double *out) noexcept nogil
    cdef size_t pour(self, const double *samples, size_t count, double *out) noexcept
    cdef void forget(self) noexcept
    cdef void check_idle(self) except *
    cdef object apply(self, samples, out)
