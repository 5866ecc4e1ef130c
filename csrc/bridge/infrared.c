#include "infrared.h"

#include <avr/interrupt.h>
#include <util/atomic.h>

#define CARRIER_CLOCK_HZ (F_CPU / 8)
#define FRAME_GAP US(5500) /* over NEC's 4.5 ms header space, under Sony's shortest gap */
#define BLINK_GAP US(10000)
#define LONGEST_MARK US(30000) /* old RCA remotes open with 20 ms */
#define QUIET US(130000) /* over the gap between any held button's frames */

/* A receiver's last edge may be long past, so time is 32 bits: it wraps in 4.8 hours. */
static volatile uint16_t laps;
static volatile uint32_t edge_at;
static uint32_t sent_at;
static volatile enum { IDLE, ARMED, RECORDING, HEARD } state;
static Train *volatile heard;
static volatile uint8_t first_frame;
static volatile bool wants_whole;

ISR(TIMER1_OVF_vect) { laps++; }

uint32_t infrared_clock(void) {
    uint16_t low, high;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        low = TCNT1;
        high = laps + ((TIFR1 & _BV(TOV1)) && low < 0x8000); /* a lap not yet counted */
    }
    return (uint32_t)high << 16 | low;
}

ISR(INT0_vect) {
    uint32_t at = infrared_clock(), ticks = at - edge_at;
    bool mark_begins = !(PIND & _BV(PD2));
    edge_at = at;
    if (state == ARMED && mark_begins && ticks > QUIET) {
        /* Waiting for quiet keeps out the tail of a button that was already down. */
        state = RECORDING;
    } else if (state == RECORDING) {
        Train *train = heard;
        if (train->count < 2 * MIN_MARKS - 1 && ticks > (mark_begins ? BLINK_GAP : LONGEST_MARK)) {
            train->count = 0; /* that was a lamp, not a frame */
            if (!mark_begins) state = ARMED;
            return;
        }
        if (mark_begins != (train->count & 1)) ticks = 0; /* an edge was missed: spoil the code */
        if (ticks > QUIET || train->count == MAX_DURATIONS) state = HEARD;
        if (mark_begins && ticks > FRAME_GAP && train->count >= 2 * MIN_MARKS - 1) {
            if (!first_frame) first_frame = train->count;
            else if (!wants_whole) state = HEARD;
        }
        if (state == RECORDING) train->ticks[train->count++] = (uint16_t)ticks;
    }
}

void infrared_init(void) {
    PORTD |= _BV(PD2); /* so that a missing receiver reads as darkness */
    DDRD |= _BV(PD3);
    EICRA = _BV(ISC00);
    EIMSK = _BV(INT0);
    TCCR1B = _BV(CS11) | _BV(CS10);
    TIMSK1 = _BV(TOIE1);
    edge_at = sent_at = -(uint32_t)QUIET;
}

void infrared_send(const Train *train, uint16_t carrier_hz) {
    uint8_t top = (uint8_t)((CARRIER_CLOCK_HZ + carrier_hz / 2) / carrier_hz - 1);
    while (infrared_clock() - sent_at < QUIET) continue; /* or the set would run two presses together */
    /* Fast PWM at 2 MHz, on for a third of each period. */
    TCCR2A = _BV(WGM21) | _BV(WGM20);
    TCCR2B = _BV(WGM22) | _BV(CS21);
    OCR2A = top;
    OCR2B = top / 3;
    sent_at = infrared_clock();
    for (uint8_t i = 0; i < train->count; i++) {
        TCCR2A ^= _BV(COM2B1);
        while (infrared_clock() - sent_at < train->ticks[i]) continue;
        sent_at += train->ticks[i];
    }
    TCCR2A = TCCR2B = 0;
    PORTD &= (uint8_t)~_BV(PD3);
}

void infrared_listen(Train *train, bool whole) {
    ATOMIC_BLOCK(ATOMIC_FORCEON) {
        wants_whole = whole;
        heard = train;
        train->count = first_frame = 0;
        state = ARMED;
    }
}

bool infrared_heard(void) {
    ATOMIC_BLOCK(ATOMIC_FORCEON) {
        if (state == RECORDING && infrared_clock() - edge_at > QUIET) {
            if (heard->count < 2 * MIN_MARKS - 1) heard->count = 0;
            state = heard->count ? HEARD : ARMED;
        }
    }
    return state == HEARD;
}

uint8_t infrared_stop(void) {
    ATOMIC_BLOCK(ATOMIC_FORCEON) state = IDLE;
    return first_frame ? first_frame : heard->count;
}
