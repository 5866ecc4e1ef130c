#include "store.h"

#include <avr/eeprom.h>
#include <stddef.h>
#include <string.h>
#include <util/crc16.h>

/* One slot more than there are keys, so that a new code never overwrites the old. */
enum { SLOTS = KEYS + 1, FORMAT = 1, FREE = 0xFF, NONE = 0xFF };

typedef struct {
    uint8_t format; /* written last, and cleared first */
    uint8_t key;
    Code code;
    uint16_t crc;
} Slot;

_Static_assert(sizeof(Slot) == 53 && SLOTS * sizeof(Slot) <= E2END + 1, "see docs/infrared.md");

static uint8_t slot_of[KEYS];

static uint8_t *address(uint8_t slot) { return (uint8_t *)(slot * sizeof(Slot)); }

static uint16_t checksum(const Slot *slot) {
    uint16_t crc = 0;
    for (uint8_t i = 0; i < offsetof(Slot, crc); i++)
        crc = _crc_xmodem_update(crc, ((const uint8_t *)slot)[i]);
    return crc;
}

static bool read_slot(uint8_t at, Slot *slot) {
    eeprom_read_block(slot, address(at), sizeof *slot);
    return slot->format == FORMAT && slot->key < KEYS && slot->code.count < 2 * MAX_MARKS &&
           slot->crc == checksum(slot);
}

static void release(uint8_t at) { eeprom_update_byte(address(at), FREE); }

void store_init(void) {
    Slot slot;
    memset(slot_of, NONE, sizeof slot_of);
    /* A key has two copies if the power failed just before LEARNED. Either is whole. The later one
       counts as free, and saving takes the first free slot, so it never outranks a newer code. */
    for (uint8_t at = 0; at < SLOTS; at++)
        if (read_slot(at, &slot) && !store_has(slot.key)) slot_of[slot.key] = at;
}

bool store_has(uint8_t key) { return slot_of[key] != NONE; }

bool store_load(uint8_t key, Code *code) {
    Slot slot;
    if (!store_has(key) || !read_slot(slot_of[key], &slot)) return false;
    *code = slot.code;
    return true;
}

bool store_save(uint8_t key, const Code *code) {
    Slot slot = {FORMAT, key, *code, 0};
    uint8_t at = 0;
    while (memchr(slot_of, at, KEYS)) at++;
    slot.crc = checksum(&slot);
    release(at);
    eeprom_update_block(&slot.key, address(at) + 1, sizeof slot - 1);
    eeprom_update_byte(address(at), FORMAT);
    if (!read_slot(at, &slot)) return false;
    if (store_has(key)) release(slot_of[key]);
    slot_of[key] = at;
    eeprom_busy_wait();
    return true;
}
