/* The tuned loops, for a kernel to include once it has defined its vector operations:
 *
 *   vec, LANES           a vector of LANES doubles
 *   TUNED                what a function needs in order to use them
 *   NARROWER             the kernel that takes the channels which do not fill two vectors
 *   load, store, splat   the usual; `total` adds up the lanes
 *   add, sub, mul, mask  lane by lane; `mask` clears the bits that are set in its second argument
 *   mul_add, mul_sub     c + a b and c - a b
 *
 * A kernel adds one form of the band power: vector_pair.h for two lanes, or else vector_energy.h,
 * which also needs `transpose`, of LANES vectors as the rows of a square. */
#include "vector_bank.h"
#include "vector_dot.h"
#include "vector_fan.h"
