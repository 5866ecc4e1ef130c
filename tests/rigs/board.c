/* An ATmega328P in simavr, with its serial port on a pty and its EEPROM in a file.
 *
 * usage: board FIRMWARE.hex EEPROM LOG
 * It prints the pty's path, then obeys standard input and prints "done" after each order:
 *   N     (microseconds) keep the receiver's pin as it is for that long, and then flip it
 *   .     the end of a press: the pin goes back to darkness
 *   r     restart the processor
 * LOG gets "led CYCLE LEVEL" and "eeprom ADDRESS VALUE". Only idle time follows the wall clock.
 */
#include <fcntl.h>
#include <poll.h>
#include <pty.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include <avr_eeprom.h>
#include <avr_extint.h>
#include <avr_ioport.h>
#include <avr_uart.h>
#include <sim_avr.h>
#include <sim_hex.h>

enum { MHZ = 16, BYTE_CYCLES = 20000, EECR = 0x3F, EEDR = 0x40, EEARL = 0x41, EEARH = 0x42 };

static avr_t *avr;
static FILE *log_file;
static int line, pressing, restarting, dark = 1;

static int readable(int file) { return poll(&(struct pollfd){file, POLLIN, 0}, 1, 0) > 0; }

static void done(void) {
    fflush(log_file);
    puts("done");
}

static void set_dark(int level) {
    avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('D'), 2), dark = level);
}

static void on_byte(avr_irq_t *irq, uint32_t value, void *data) {
    fflush(log_file);
    if (write(line, &(char){value}, 1) < 0) return; /* nobody is reading: it is lost */
}

static void on_led(avr_irq_t *irq, uint32_t value, void *data) {
    fprintf(log_file, "led %llu %u\n", (unsigned long long)avr->cycle, value & 1);
}

static void on_eeprom(avr_t *chip, avr_io_addr_t address, uint8_t value, void *data) {
    const uint8_t *io = avr->data;
    if (value & 2) fprintf(log_file, "eeprom %d %d\n", io[EEARH] << 8 | io[EEARL], io[EEDR]);
}

static avr_cycle_count_t obey(avr_t *chip, avr_cycle_count_t when, void *data) {
    char word[16];
    if (!pressing && !readable(0)) return when + BYTE_CYCLES;
    if (scanf("%15s%*c", word) != 1) exit(0);
    restarting = *word == 'r';
    if (*word == '.' || restarting) {
        set_dark(1);
        pressing = 0;
        if (!restarting) done();
        return when + BYTE_CYCLES;
    }
    if (pressing++) set_dark(!dark);
    return when + MHZ * strtoull(word, NULL, 10);
}

static avr_cycle_count_t feed(avr_t *chip, avr_cycle_count_t when, void *data) {
    unsigned char byte;
    if (read(line, &byte, 1) == 1)
        avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT), byte);
    return when + BYTE_CYCLES;
}

static void idle(avr_t *chip, avr_cycle_count_t cycles) {
    if (!pressing) usleep(cycles / MHZ);
}

static void power_on(void) {
    uint32_t flags = 0; /* no copy on the console, and no sleep in a polling loop */
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
    /* Or simavr would look at the dark LED's pin, which is also INT1, on every cycle. */
    for (int pin = 0; pin < 2; pin++) avr_extint_set_strict_lvl_trig(avr, pin, 0);
    avr_cycle_timer_register(avr, BYTE_CYCLES, feed, NULL);
    avr_cycle_timer_register(avr, BYTE_CYCLES, obey, NULL);
    /* As from a real receiver, the level holds whatever the pull-up does. */
    avr_ioctl(avr, AVR_IOCTL_IOPORT_SET_EXTERNAL('D'), &(avr_ioport_external_t){'D', 4, 4});
    set_dark(1);
}

int main(int count, char **words) {
    uint32_t size, start;
    struct termios raw = {0};
    int far_end;
    setvbuf(stdin, NULL, _IONBF, 0);
    setvbuf(stdout, NULL, _IOLBF, 0);
    uint8_t *program = count == 4 ? read_ihex_file(words[1], &size, &start) : NULL;
    if (!program) return 1;
    avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    avr->frequency = MHZ * 1000000;
    avr_loadcode(avr, program, size, start);
    avr->sleep = idle;
    for (avr_io_t *part = avr->io_port; part; part = part->next)
        if (!strcmp(part->kind, "eeprom"))
            ((avr_eeprom_t *)part)->eeprom =
                mmap(NULL, 1024, PROT_READ | PROT_WRITE, MAP_SHARED, open(words[2], O_RDWR), 0);
    log_file = fopen(words[3], "a");
    cfmakeraw(&raw);
    raw.c_cflag |= CREAD | B9600;
    if (openpty(&line, &far_end, NULL, &raw, NULL)) return 1;
    fcntl(line, F_SETFL, O_NONBLOCK);
    avr_irq_register_notify(
        avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), on_byte, NULL);
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('D'), 3), on_led, NULL);
    avr_register_io_write(avr, EECR, on_eeprom, NULL);
    power_on();
    printf("pty %s\n", ttyname(far_end));
    for (int state = cpu_Running; state != cpu_Done && state != cpu_Crashed;) {
        state = avr_run(avr);
        if (restarting) {
            restarting = 0;
            avr_reset(avr);
            power_on();
            done();
        }
    }
    return 1;
}
