/* The floating-point codes e, f, d and g, at any address and in either byte order. */
#ifndef BC_REAL_H
#define BC_REAL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

uint64_t bci_load(const unsigned char *at, ptrdiff_t size, char order);
void bci_store_number(unsigned char *at, ptrdiff_t size, char order, uint64_t number);

long double bci_load_real(const unsigned char *at, char code, char order);

/* Rounds to nearest. False, with nothing written, if a finite value would become infinite. */
bool bci_store_real(unsigned char *at, char code, char order, long double real);

#endif
