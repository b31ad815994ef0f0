/* The oracle's three copies, at a pace that suits large views. Those of a few items, as shrunk ones
 * are, go to the oracle itself. The tests hold the rest against it.
 *
 * Where items share a byte and the order is 'F', a scatter may end with another winner. */
#ifndef BK_TOUR_H
#define BK_TOUR_H

#include "oracle.h"

void bk_gather(const oracle_memory *memory, const oracle_view *view, char order,
               unsigned char *items);
void bk_scatter(const oracle_memory *memory, const oracle_view *view, char order,
                const unsigned char *items);
void bk_accept_winners(const oracle_memory *expected, const oracle_memory *actual,
                       const oracle_view *view, char order, const unsigned char *items);

#endif
