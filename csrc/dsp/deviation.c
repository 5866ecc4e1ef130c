#include "deviation.h"

#include <math.h>
#include <stdlib.h>

#include "cpu.h"

struct bmci_deviation {
    size_t window, hop;
    size_t next, due; /* the slot to write, and the samples until a window ends */
    double last, recent[];
};

bmci_deviation *bmci_deviation_create(size_t window, size_t hop)
{
    bmci_deviation *self = malloc(sizeof *self + window * sizeof(double));
    if (self) {
        self->window = window, self->hop = hop;
        bmci_deviation_reset(self);
    }
    return self;
}

void bmci_deviation_destroy(bmci_deviation *self) { free(self); }

void bmci_deviation_reset(bmci_deviation *self)
{
    self->next = 0, self->due = self->window;
    self->last = 0;
}

size_t bmci_deviation_outputs(const bmci_deviation *self, size_t count)
{
    return count < self->due ? 0 : (count - self->due) / self->hop + 1;
}

/* Each window is summed afresh, because a running sum never forgets a spike's rounding error, and
 * about one of its own samples, so that an offset costs no digits. */
static double deviation(const double *x, size_t count)
{
    double sum = 0, squares = 0, n = (double)count;
    for (size_t i = 0; i < count; i++) {
        double centred = x[i] - x[0];
        sum += centred;
        squares += centred * centred;
    }
    return sqrt(fmax(squares - sum * sum / n, 0) / n);
}

void bmci_deviation_process(bmci_deviation *self, bmci_samples in, double *out)
{
    uint64_t mode = bmci_cpu_flush_denormals();
    while (in.count) {
        size_t room = self->window - self->next;
        size_t taken = bmci_samples_take(&in, self->due < room ? self->due : room, 1, &self->last,
                                         self->recent + self->next);
        self->next = taken < room ? self->next + taken : 0;
        self->due -= taken;
        if (!self->due) {
            *out++ = deviation(self->recent, self->window);
            self->due = self->hop;
        }
    }
    bmci_cpu_restore(mode);
}
