/* The receiver on D2 and the LED on D3. Owns timers 1 and 2 and INT0. */
#ifndef INFRARED_H
#define INFRARED_H

#include "code.h"

void infrared_init(void);

/* Blocks until it has gone out. */
void infrared_send(const Train *train);

/* Record the next press into `train`, which is the interrupt's until `infrared_stop`. */
void infrared_listen(Train *train);

/* True once the press is over. */
bool infrared_heard(void);

/* Ticks of 4 microseconds since `infrared_listen`. */
uint32_t infrared_waited(void);

/* Returns the number of durations in the first frame. */
uint8_t infrared_stop(void);

#endif
