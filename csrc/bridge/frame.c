#include "frame.h"

#include <util/crc16.h>

enum { DIGIT_BITS = 5, DIGIT_MASK = 0x1F, LAST_DIGIT = 0x80, MORE_DIGITS = 0xC0 };

static uint16_t begin_crc(uint8_t kind) { return _crc_xmodem_update(0xFFFF, kind); }

static uint16_t add_to_crc(uint16_t crc, uint16_t number) {
    return _crc_xmodem_update(_crc_xmodem_update(crc, number >> 8), (uint8_t)number);
}

static bool is_kind(uint8_t byte) { return byte >= FRAME_SEND && byte <= FRAME_HEARD; }

static bool is_digit(uint8_t byte) {
    uint8_t tag = byte & ~DIGIT_MASK;
    return tag == LAST_DIGIT || tag == MORE_DIGITS;
}

bool frame_byte(uint8_t byte) { return is_kind(byte) || is_digit(byte) || byte == FRAME_END; }

/* The last number is the CRC, so each is stored only when another comes. */
static void take_number(Frame *frame, Train *train, uint16_t number) {
    if (frame->count > HEAD_NUMBERS + MAX_DURATIONS) {
        frame->spoiled = true;
        return;
    }
    if (frame->count > HEAD_NUMBERS) train->ticks[train->count++] = frame->newest;
    else if (frame->count) frame->head[frame->count - 1] = frame->newest;
    frame->count++;
    frame->newest = number;
    frame->crc = add_to_crc(frame->crc, number);
}

Framing frame_take(Frame *frame, Train *train, uint8_t byte) {
    if (is_kind(byte)) {
        *frame = (Frame){.kind = byte, .open = true, .crc = begin_crc(byte)};
        train->count = 0;
    } else if (!frame->open) {
        /* The rest of a frame whose start was lost gets no reply, which would flood the line. */
        return frame_byte(byte) ? FRAME_GOES_ON : NOT_IN_FRAME;
    } else if (byte == FRAME_END) {
        frame->open = false;
        /* A CRC that has taken in its own value is zero. */
        return frame->spoiled || frame->partial || frame->crc ? FRAME_DAMAGED : FRAME_WHOLE;
    } else if (!is_digit(byte) || frame->partial >> (16 - DIGIT_BITS)) {
        frame->spoiled = true;
    } else {
        frame->partial = frame->partial << DIGIT_BITS | (byte & DIGIT_MASK);
        if (byte < MORE_DIGITS) {
            take_number(frame, train, frame->partial);
            frame->partial = 0;
        }
    }
    return FRAME_GOES_ON;
}

void frame_abandon(Frame *frame) { frame->open = false; }

static void write_number(uint16_t number, void (*put)(char)) {
    for (uint8_t shift = 3 * DIGIT_BITS; shift; shift -= DIGIT_BITS)
        if (number >> shift) put((char)(MORE_DIGITS | (number >> shift & DIGIT_MASK)));
    put((char)(LAST_DIGIT | (number & DIGIT_MASK)));
}

void frame_write(uint8_t kind, const Train *train, void (*put)(char)) {
    uint16_t crc = begin_crc(kind);
    put((char)kind);
    for (uint8_t i = 0; i < train->count; i++) {
        write_number(train->ticks[i], put);
        crc = add_to_crc(crc, train->ticks[i]);
    }
    write_number(crc, put);
    put((char)FRAME_END);
}
