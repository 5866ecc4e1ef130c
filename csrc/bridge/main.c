/* The IR bridge, for an ATmega328P at 16 MHz. docs/infrared.md has the protocol. */
#include <avr/interrupt.h>
#include <avr/sleep.h>
#include <stddef.h>

#include "frame.h"
#include "infrared.h"
#include "store.h"

#define TICKS_PER_MS 250UL
#define RECORDING_TICKS (15000 * TICKS_PER_MS)
#define FRAME_PAUSE_TICKS (500 * TICKS_PER_MS) /* a frame that stops for this long was cut off */
enum { BAUD = 9600, INBOX = 16, GARBLED = 0, NO_KEY = 'Z' - 'A' };

static const char UNLOCK[] = "[!]";
static volatile uint8_t inbox[INBOX], received, taken;
static Train train;
static Frame frame;
static uint32_t identified_at;
static bool may_send; /* each identity allows one frame to be sent */

ISR(USART_RX_vect) {
    bool garbled = UCSR0A & (_BV(FE0) | _BV(DOR0));
    uint8_t byte = UDR0;
    if ((uint8_t)(received - taken) < INBOX) inbox[received++ % INBOX] = garbled ? GARBLED : byte;
}

/* Sleep until a byte, an edge or timer 1's next lap, a quarter of a second at most. */
static void doze(void) {
    cli();
    if (received == taken) {
        sei(); /* takes effect after the next instruction, so no byte slips in between */
        sleep_cpu();
    }
    sei();
}

static void put(char letter) {
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = (uint8_t)letter;
}

static void say(const char *text) {
    while (*text) put(*text++);
}

/* Replies hold only capitals, spaces and line ends, none of which is a command. A terminal that
   echoes them, as Linux does until a program sets the port up, then presses no key. */
static void reply(const char *word, uint8_t key) {
    say(word);
    put(' ');
    put((char)('A' + key));
    say("\r\n");
}

static void identify(void) {
    identified_at = infrared_clock();
    may_send = true;
    say("BMCI B ");
    for (uint8_t key = 0; key < KEYS; key++)
        if (store_has(key)) put((char)('A' + key));
    say("\r\n");
}

static const char *play(uint8_t key) {
    Code code;
    if (!store_load(key, &code)) return "EMPTY";
    code_press(&code, &train);
    infrared_send(&train, USUAL_CARRIER_HZ);
    return "DONE";
}

/* Wait for a press. Returns why none came, or NULL with the press in `train`. */
static const char *listen(uint8_t key, uint8_t *first_frame) {
    uint32_t since = infrared_clock();
    infrared_listen(&train, key == NO_KEY);
    reply("WAITING", key);
    while (received == taken && !infrared_heard() && infrared_clock() - since < RECORDING_TICKS)
        doze();
    bool heard = infrared_heard();
    *first_frame = infrared_stop();
    if (received != taken) return "CANCELLED";
    return heard ? NULL : "TIMEOUT";
}

static const char *record(uint8_t key) {
    Code code;
    uint8_t first_frame;
    const char *failure = listen(key, &first_frame);
    if (failure) return failure;
    Packing packing = code_pack(&code, &train, first_frame);
    if (packing != PACKED) return packing == TOO_LONG ? "TOOLONG" : "UNCLEAR";
    return store_save(key, &code) ? "LEARNED" : "FAILED";
}

static void report_a_press(void) {
    uint8_t first_frame;
    const char *failure = listen(NO_KEY, &first_frame);
    if (failure) {
        reply(failure, NO_KEY);
        return;
    }
    frame_write(FRAME_HEARD, &train, put);
    say("\r\n");
}

/* The host says how long after the last identity the code is still wanted. So one that was held
   up on the way, in a Bluetooth buffer for one, is not sent late, and a copy is not sent at all. */
static const char *send_timings(void) {
    uint16_t within_ms = frame.head[0], carrier_hz = frame.head[1];
    bool allowed = may_send;
    may_send = false;
    if (carrier_hz < LOWEST_CARRIER_HZ || carrier_hz > HIGHEST_CARRIER_HZ) return "DAMAGED";
    if (train.count % 2 == 0) return "DAMAGED";
    if (!allowed || infrared_clock() - identified_at > within_ms * TICKS_PER_MS) return "LATE";
    infrared_send(&train, carrier_hz);
    return "DONE";
}

/* True if the byte belongs to a frame. Inside one, a damaged byte must not pass for a key. */
static bool take_for_frame(uint8_t byte) {
    static uint32_t last_byte_at;
    if (byte == '?' || infrared_clock() - last_byte_at > FRAME_PAUSE_TICKS) frame_abandon(&frame);
    Framing framing = frame_take(&frame, &train, byte);
    if (framing == NOT_IN_FRAME) return false;
    if (frame_byte(byte)) last_byte_at = infrared_clock();
    if (framing == FRAME_DAMAGED) reply("DAMAGED", NO_KEY);
    if (framing == FRAME_WHOLE && frame.kind == FRAME_SEND) reply(send_timings(), NO_KEY);
    if (framing == FRAME_WHOLE && frame.kind == FRAME_LISTEN) report_a_press();
    return true;
}

/* Vernon and Joshi's 0-9 and a-f, then y and z for the volume. KEYS for any other byte. */
static uint8_t key_played_by(uint8_t byte) {
    if (byte >= '0' && byte <= '9') return byte - '0';
    if (byte >= 'a' && byte <= 'f') return byte - 'a' + 10;
    return byte == 'y' || byte == 'z' ? byte - 'y' + 16 : KEYS;
}

static void obey(uint8_t byte) {
    static uint8_t unlocking; /* how much of UNLOCK has just come */
    bool unlocked = unlocking == sizeof UNLOCK - 1;
    unlocking = !unlocked && byte == UNLOCK[unlocking] ? unlocking + 1 : byte == UNLOCK[0];
    if (take_for_frame(byte)) return;
    uint8_t key = key_played_by(byte);
    if (key < KEYS) {
        reply(play(key), key);
    } else if (byte >= 'g' && byte < 'g' + KEYS) {
        /* One stray byte, and someone changing channel, must not replace a learned key. */
        key = byte - 'g';
        reply(store_has(key) && !unlocked ? "LOCKED" : record(key), key);
    } else if (byte == '?') {
        identify();
    } else if (!(byte >= 'A' && byte <= 'Z') && byte != ' ' && byte != '\r' && byte != '\n') {
        say(unlocking ? "OK\r\n" : "UNKNOWN\r\n");
    }
}

int main(void) {
    UCSR0A = 0; /* the bootloader may have left double speed on */
    UBRR0 = F_CPU / 16 / BAUD - 1;
    UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);
    PORTD |= _BV(PD0); /* a loose wire must not read as commands */
    infrared_init();
    store_init();
    sleep_enable();
    sei();
    identify();
    for (;;) {
        doze();
        if (received == taken) continue;
        uint8_t byte = inbox[taken % INBOX];
        taken++;
        obey(byte);
    }
}
