/* An ONFI NAND chip for simulators. docs/chip.md describes it. Link with -lwordline.
 *
 * The types are those of DPI-C, so wordline_nand.sv imports these functions as they are. One thread at a time may use
 * a chip. A function that returns int gives 0, or -1 and leaves the cause to wordline_error(). */
#ifndef WORDLINE_H
#define WORDLINE_H

#ifdef __cplusplus
extern "C" {
#endif

typedef void wordline_chip;

/* The host's pins, for `levels` and `unknown`. */
#define WORDLINE_DQ 0xFFu
#define WORDLINE_DQS (1u << 8)
#define WORDLINE_CE_N (1u << 9)
#define WORDLINE_CLE (1u << 10)
#define WORDLINE_ALE (1u << 11)
#define WORDLINE_WE_N (1u << 12)
#define WORDLINE_RE_N (1u << 13)
#define WORDLINE_WP_N (1u << 14)

/* What wordline_drive() gives, beside WORDLINE_DQ and WORDLINE_DQS. */
#define WORDLINE_DRIVES_DQ (1u << 9)
#define WORDLINE_DRIVES_DQS (1u << 10)
#define WORDLINE_BUSY (1u << 11)            /* it pulls R/B# low */
#define WORDLINE_HAS_VIOLATION (1u << 12)   /* ask wordline_next_violation() */
#define WORDLINE_HAS_TRANSACTION (1u << 13) /* ask wordline_next_transaction(), if you keep a log */

#define WORDLINE_NEVER (~0ull)

/* An erased chip at time 0, or NULL. `die` is a preset or a profile file. `settings` are overrides between spaces, such
 * as "die.blocks=64 die.features.cache=false", or "". `luns` is 1, 2 or 4. */
wordline_chip *wordline_open(const char *die, const char *settings, int luns);
void wordline_close(wordline_chip *chip);

/* Why this thread's last failed call failed. */
const char *wordline_error(void);

/* Takes the host's pins from `time_ps` on, and gives the chip's. `unknown` has the pins that are x or z. Call it whenever
 * a pin changes, and at `*wake_ps` unless that is WORDLINE_NEVER. More calls do no harm. Time must not go back. */
unsigned wordline_drive(wordline_chip *chip, unsigned long long time_ps, unsigned levels, unsigned unknown,
                        unsigned long long *wake_ps);

/* The next line of either kind, which starts with its time, or "" if there is none. It lasts until the next such call. */
const char *wordline_next_violation(wordline_chip *chip);
const char *wordline_next_transaction(wordline_chip *chip);

/* Ends the last transaction, so that it can be taken. */
void wordline_finish(wordline_chip *chip);

/* Cuts the power and brings it back. Call wordline_drive() next. */
void wordline_power_cycle(wordline_chip *chip, unsigned long long time_ps);

/* The data and spare bytes of a page. */
int wordline_columns(wordline_chip *chip);

/* The row that a host sends for a page, or -1. `block` counts through all the planes of a LUN. */
int wordline_row(wordline_chip *chip, int lun, int block, int page);

/* The back door: `count` bytes of a page from `column` on. A write leaves the page's other bytes as they are. */
int wordline_read(wordline_chip *chip, int row, int column, unsigned char *bytes, int count);
int wordline_write(wordline_chip *chip, int row, int column, const unsigned char *bytes, int count);

int wordline_load_image(wordline_chip *chip, const char *path);
int wordline_save_image(wordline_chip *chip, const char *path);

/* Plants a fault, written as in a script: "bad 0/3", "program 0/3", "erase 0/3", "wear 0/3 3000", "age 0/3 90d",
 * "reads 0/3 1000", "flip 0/3/17+512 7" or "bit-line 0 17". */
int wordline_fault(wordline_chip *chip, int lun, const char *fault);

#ifdef __cplusplus
}
#endif
#endif
