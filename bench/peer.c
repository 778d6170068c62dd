// The functions that every side of a benchmark calls.

#include <errno.h>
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

int32_t fail(int32_t code) { errno = code; return -1; }

struct item { int32_t id; const char *name; char tag[8]; double weight; };

uint32_t weigh(const struct item *item) {
  return (uint32_t)(item->id + item->name[0] + item->tag[0] + item->weight);
}

uint32_t weigh_all(const struct item *items, size_t count) {
  uint32_t sum = 0;
  while (count--) sum += weigh(items + count);
  return sum;
}

const void *stored_many(uint32_t index, size_t count) { (void)count; return results[index]; }

void stored_into(uint32_t index, const void **out) { *out = results[index]; }
