#include "code.h"

#include <string.h>

enum { RC5_UNIT = US(889), RC5_UNITS = 28, RC6_UNIT = US(444), RC6_UNITS = 52 };

static uint16_t distance(uint16_t a, uint16_t b) { return a > b ? a - b : b - a; }

/* Wider than a receiver's jitter, and narrower than RC6's step from 888 to 1332 microseconds. */
static bool alike(uint16_t a, uint16_t b) { return distance(a, b) <= b / 8 + US(120); }

/* Sharp and Denon follow a frame with its inverse, and JVC with a headless copy: the set wants
   both. A plain copy, or NEC's short repeat, would only say that the button is being held. */
static bool second_frame_matters(const Train *train, uint8_t first) {
    if (train->count < first + 2 * MIN_MARKS) return false;
    if (train->count != 2 * first + 1) return true;
    for (uint8_t i = 0; i < first; i++)
        if (!alike(train->ticks[first + 1 + i], train->ticks[i])) return true;
    return false;
}

Packing code_pack(Code *code, const Train *train, uint8_t first) {
    uint32_t sums[2][SIZES] = {{0}};
    uint8_t members[2][SIZES] = {{0}};
    memset(code, 0, sizeof *code);
    code->count = second_frame_matters(train, first) ? train->count : first;
    if (code->count >= 2 * MAX_MARKS) return TOO_LONG;
    for (uint8_t i = 0; i < code->count; i++) {
        uint16_t ticks = train->ticks[i];
        uint8_t side = i & 1, pick = 0;
        while (pick < SIZES && members[side][pick] && !alike(ticks, code->sizes[side][pick]))
            pick++;
        if (pick == SIZES || ticks < US(100)) return UNCLEAR;
        sums[side][pick] += ticks;
        code->sizes[side][pick] = (uint16_t)(sums[side][pick] / ++members[side][pick]);
        code->picks[i / 4] |= (uint8_t)(pick << 2 * (i % 4));
    }
    return PACKED;
}

/* Sample the train once a unit, from level `at` on. False if it does not fit. */
static bool to_levels(const Train *train, uint16_t unit, bool *levels, uint8_t at, uint8_t size) {
    memset(levels, 0, size);
    for (uint8_t i = 0; i < train->count; i++) {
        uint16_t units = (train->ticks[i] + unit / 2) / unit;
        if (units == 0 || at + units > size) return false;
        while (units--) levels[at++] = !(i & 1);
    }
    return true;
}

static void from_levels(Train *train, uint16_t unit, const bool *levels, uint8_t at, uint8_t size) {
    while (!levels[size - 1]) size--;
    train->count = 0;
    for (uint8_t i = at; i < size; i++) {
        if (i == at || levels[i] != levels[i - 1]) train->ticks[train->count++] = 0;
        train->ticks[train->count - 1] += unit;
    }
}

static bool biphase(const bool *levels, uint8_t from, uint8_t to) {
    for (uint8_t i = from; i < to; i += 2)
        if (levels[i] == levels[i + 1]) return false;
    return true;
}

/* A set takes two frames with the same toggle bit for one long press, and "11" for "1". */
static void flip_toggle(Train *train) {
    /* Leader, start bit and mode 0, which is the one that televisions use. */
    static const bool rc6_start[16] = {1, 1, 1, 1, 1, 1, 0, 0, 1, 0, 0, 1, 0, 1, 0, 1};
    static bool rc5_toggle, rc6_toggle;
    bool levels[RC6_UNITS];
    /* RC5 opens with half a bit of silence. */
    if (to_levels(train, RC5_UNIT, levels, 1, RC5_UNITS) && biphase(levels, 0, RC5_UNITS)) {
        levels[4] = rc5_toggle;
        levels[5] = rc5_toggle = !rc5_toggle;
        from_levels(train, RC5_UNIT, levels, 1, RC5_UNITS);
    } else if (to_levels(train, RC6_UNIT, levels, 0, RC6_UNITS) &&
               !memcmp(levels, rc6_start, sizeof rc6_start) && biphase(levels, 20, RC6_UNITS)) {
        levels[18] = levels[19] = rc6_toggle;
        levels[16] = levels[17] = rc6_toggle = !rc6_toggle;
        from_levels(train, RC6_UNIT, levels, 0, RC6_UNITS);
    }
}

/* Sony sets obey only a frame that comes three times, 45 ms apart. */
static void repeat_sony(Train *train) {
    uint8_t count = train->count, bits = count / 2;
    uint16_t gap = US(45000);
    if (bits != 12 && bits != 15 && bits != 20) return;
    if (!alike(train->ticks[0], US(2400)) || !alike(train->ticks[1], US(600))) return;
    for (uint8_t i = 0; i < count; i++) {
        if (train->ticks[i] >= gap) return;
        gap -= train->ticks[i];
    }
    for (uint8_t copy = 1; copy < 3; copy++) {
        train->ticks[train->count++] = gap;
        for (uint8_t i = 0; i < count; i++) train->ticks[train->count++] = train->ticks[i];
    }
}

void code_press(const Code *code, Train *train) {
    train->count = code->count;
    for (uint8_t i = 0; i < code->count; i++)
        train->ticks[i] = code->sizes[i & 1][code->picks[i / 4] >> 2 * (i % 4) & 3];
    flip_toggle(train);
    repeat_sony(train);
}
