/* The receiver on D2 and the LED on D3. Owns timers 1 and 2 and INT0. */
#ifndef INFRARED_H
#define INFRARED_H

#include "code.h"

#define LOWEST_CARRIER_HZ 30000U
#define USUAL_CARRIER_HZ 38000U
#define HIGHEST_CARRIER_HZ 58000U

void infrared_init(void);

/* Ticks of 4 microseconds. It wraps in 4.8 hours, so only differences mean anything. */
uint32_t infrared_clock(void);

/* Blocks until it has gone out. The carrier is within 1.5 % of `carrier_hz`. */
void infrared_send(const Train *train, uint16_t carrier_hz);

/* Record the next press into `train`, which is the interrupt's until `infrared_stop`: all of it
   that fits, or unless `whole` its first two frames. */
void infrared_listen(Train *train, bool whole);

/* True once the press is over. */
bool infrared_heard(void);

/* Returns the number of durations in the first frame. */
uint8_t infrared_stop(void);

#endif
