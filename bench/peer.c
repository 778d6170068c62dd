// The functions that every side of a benchmark calls.

#include <stdint.h>
#include <string.h>

uint32_t text_length(const char *text) { return (uint32_t)strlen(text); }

// Touches every entry, but leaves the time to the marshalling.
uint32_t first_bytes(const char **list) {
  uint32_t sum = 0;
  for (; *list; list++) sum += (unsigned char)**list;
  return sum;
}

double sum_doubles(const double *values, uint32_t count) {
  double sum = 0;
  for (uint32_t i = 0; i < count; i++) sum += values[i];
  return sum;
}

int32_t add(int32_t a, int32_t b) { return a + b; }

// Results: `store` keeps a table of 64 pointers, and `stored` returns one of them.
static const void *const *results;
void store(const void *const *table) { results = table; }
const void *stored(uint32_t index) { return results[index]; }
