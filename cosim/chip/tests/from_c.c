/* The C interface as a testbench in C or C++ uses it. It runs in a folder that it may write to. */
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "wordline.h"

static wordline_chip *chip;
static unsigned long long now_ps, wake_ps = WORDLINE_NEVER;
static const unsigned REST = WORDLINE_WE_N | WORDLINE_RE_N | WORDLINE_WP_N;

/* Holds the pins for a time, and gives the chip's at its end. */
static unsigned hold(unsigned levels, unsigned long long ns) {
  wordline_drive(chip, now_ps, levels, WORDLINE_DQS, &wake_ps);
  now_ps += 1000 * ns;
  while (wake_ps < now_ps) wordline_drive(chip, wake_ps, levels, WORDLINE_DQS, &wake_ps);
  return wordline_drive(chip, now_ps, levels, WORDLINE_DQS, &wake_ps);
}

static void latch(unsigned levels, unsigned low_ns) {
  hold(REST | levels, 100);
  hold((REST | levels) & ~WORDLINE_WE_N, low_ns);
  hold(REST | levels, 50);
}

static int fails(int result, const char *words) { return result == -1 && strstr(wordline_error(), words); }

int main(void) {
  unsigned char bytes[4] = {1, 2, 3, 4};
  assert(!wordline_open("pem", "", 1) && strstr(wordline_error(), "did you mean `pen`"));
  chip = wordline_open("onfi-slc", "die.blocks=8", 2);
  const int row = wordline_row(chip, 1, 5, 2);
  assert(row == 1024 + 5 * 64 + 2 && wordline_columns(chip) == 2112);
  assert(wordline_write(chip, row, 1, bytes, 4) == 0 && wordline_save_image(chip, "from_c.img") == 0);
  assert(fails(wordline_row(chip, 2, 0, 0), "no LUN 2") && fails(wordline_read(chip, row, 2110, bytes, 4), "do not fit"));
  assert(fails(wordline_fault(chip, 0, "bad 0/8"), "no plane 0 block 8") && fails(wordline_columns(NULL), "null"));
  unsigned char flipped;
  assert(wordline_fault(chip, 0, "flip 0/0/0+9 7") == 0 && wordline_read(chip, 0, 9, &flipped, 1) == 0 && flipped == 0x7F);
  wordline_close(chip);

  chip = wordline_open("onfi-slc", "die.blocks=8", 2);
  assert(wordline_load_image(chip, "from_c.img") == 0);
  latch(WORDLINE_CLE | 0xFF, 50);
  assert(hold(REST, 200) & WORDLINE_BUSY);
  assert(!(hold(REST, 5000) & WORDLINE_BUSY) && wake_ps == WORDLINE_NEVER);
  latch(WORDLINE_CLE | 0x00, 50);
  for (int cycle = 0; cycle < 5; cycle++) latch(WORDLINE_ALE | (cycle < 2 ? 0 : row >> 8 * (cycle - 2) & 0xFF), 50);
  latch(WORDLINE_CLE | 0x30, 50);
  hold(REST, 30000);
  for (int column = 0; column < 5; column++) {
    const unsigned pins = hold(REST & ~WORDLINE_RE_N, 50);
    assert(pins & WORDLINE_DRIVES_DQ && (int)(pins & WORDLINE_DQ) == (column ? column : 0xFF));
    assert(!(hold(REST, 200) & (WORDLINE_DRIVES_DQ | WORDLINE_HAS_VIOLATION)));
  }
  latch(WORDLINE_CLE | 0x70, 49);
  assert(hold(REST, 1) & WORDLINE_HAS_VIOLATION);
  assert(strstr(wordline_next_violation(chip), "VIOLATION tWP") && !*wordline_next_violation(chip));
  assert(strstr(wordline_next_transaction(chip), "reset (FFh)"));
  assert(strstr(wordline_next_transaction(chip), "LUN 1 plane 1 block 2 page 2"));
  wordline_close(chip);
  puts("PASS");
}
