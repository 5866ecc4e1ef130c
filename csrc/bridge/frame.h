/* Checksummed frames of 16-bit numbers. Nothing here touches the hardware.

   A frame is its kind, its numbers, their CRC and FRAME_END. A number goes five bits to a byte, the
   highest first: 110xxxxx while more follow, and 100xxxxx for the last. Every byte has its top bit
   set and is two wrong bits away from any play or record byte. */
#ifndef FRAME_H
#define FRAME_H

#include "code.h"

enum { FRAME_SEND = 0xA2, FRAME_LISTEN = 0xA3, FRAME_HEARD = 0xA4, FRAME_END = 0xA5 };
enum { HEAD_NUMBERS = 2 };

typedef enum { NOT_IN_FRAME, FRAME_GOES_ON, FRAME_WHOLE, FRAME_DAMAGED } Framing;

typedef struct {
    uint8_t kind;
    uint16_t head[HEAD_NUMBERS]; /* the first numbers; the rest go into a Train */
    /* Private to frame.c. */
    bool open, spoiled;
    uint16_t count, partial, newest, crc;
} Frame;

/* Whether a sound frame could hold this byte. */
bool frame_byte(uint8_t byte);

/* Take the next byte from the line. `train` is overwritten from the frame's first byte on. */
Framing frame_take(Frame *frame, Train *train, uint8_t byte);

void frame_abandon(Frame *frame);

void frame_write(uint8_t kind, const Train *train, void (*put)(char));

#endif
