/* Runs the sensor's sketch on a simulated ATmega328P at 16 MHz, as fast as it can.
 *
 * usage: sensor_board SKETCH.elf SAMPLES CLOCK_ADDRESS CLOCK_OVERFLOWS LOG < millivolts
 * Each conversion takes the next voltage from standard input. The file LOG gets what the sketch
 * prints, and standard error the cycle at which each conversion began. The Arduino core's count of
 * timer overflows, at CLOCK_ADDRESS, is set before setup() so that a test can make micros() wrap.
 */
#include <avr_adc.h>
#include <avr_uart.h>
#include <sim_avr.h>
#include <sim_elf.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static avr_t *avr;
static long lines;
static FILE *printed;

static void convert(avr_irq_t *irq, uint32_t value, void *unused) {
    int millivolts;
    if (scanf("%d", &millivolts) == 1) {
        avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0), millivolts);
        fprintf(stderr, "%llu\n", (unsigned long long)avr->cycle);
    }
}

static void print(avr_irq_t *irq, uint32_t value, void *unused) {
    fputc(value, printed);
    lines += value == '\n';
}

int main(int argc, char **argv) {
    elf_firmware_t firmware = {0};
    if (argc != 6 || elf_read_firmware(argv[1], &firmware) || !(printed = fopen(argv[5], "wb"))) {
        return 2;
    }
    avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    avr_load_firmware(avr, &firmware);
    avr->frequency = 16000000;
    avr->vcc = avr->avcc = avr->aref = 5000;
    avr->log = LOG_NONE;
    uint32_t flags = 0; /* neither echo the port nor sleep while it is polled */
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
    avr_irq_t *trigger = avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_OUT_TRIGGER);
    avr_irq_register_notify(trigger, convert, NULL);
    avr_irq_t *output = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT);
    avr_irq_register_notify(output, print, NULL);

    while (!avr->sreg[S_I]) { /* the core's init() enables interrupts first of all */
        avr_run(avr);
    }
    uint32_t overflows = strtoul(argv[4], NULL, 10);
    memcpy(avr->data + atoi(argv[3]), &overflows, sizeof overflows);
    long samples = atol(argv[2]);
    while (lines < samples && avr->cycle < 32000ULL * (samples + 100)) {
        avr_run(avr);
    }
    return fclose(printed);
}
