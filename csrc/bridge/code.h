/* A remote's code as marks and spaces. Nothing here touches the hardware. */
#ifndef CODE_H
#define CODE_H

#include <stdbool.h>
#include <stdint.h>

/* Durations count ticks of 4 microseconds. */
#define US(microseconds) ((uint16_t)((microseconds) / 4))

enum { MIN_MARKS = 6, MAX_MARKS = 64, SIZES = 4, MAX_DURATIONS = 255 };

/* Marks at even places and spaces at odd ones. It begins and ends with a mark. */
typedef struct {
    uint8_t count;
    uint16_t ticks[MAX_DURATIONS];
} Train;

/* A code uses few lengths, so each duration is two bits that pick one, the low bits first. */
typedef struct {
    uint8_t count;
    uint16_t sizes[2][SIZES]; /* of marks, then of spaces */
    uint8_t picks[MAX_MARKS / 2];
} Code;

typedef enum { PACKED, TOO_LONG, UNCLEAR } Packing;

/* `train` holds a press's first frame, of `first` durations, and perhaps a gap and its second. */
Packing code_pack(Code *code, const Train *train, uint8_t first);

/* Write what one press sends: Sony's frame three times, RC5 and RC6 with a new toggle bit. */
void code_press(const Code *code, Train *train);

#endif
