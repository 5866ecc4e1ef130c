/* The learned codes in EEPROM. A power cut at any moment leaves a key's old code or its new. */
#ifndef STORE_H
#define STORE_H

#include "code.h"

enum { KEYS = 18 };

void store_init(void);
bool store_has(uint8_t key);
bool store_load(uint8_t key, Code *code);

/* False if the memory would not hold it. The old code is then kept. */
bool store_save(uint8_t key, const Code *code);

#endif
