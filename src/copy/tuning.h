/* With BC_TUNABLE, which only the kit and the tests define, a caller can force the choices that a
 * copy otherwise makes by processor and by size. */
#ifndef BC_TUNING_H
#define BC_TUNING_H

#ifdef BC_TUNABLE
/* Takes any number. 0 restores the usual choices. */
void bci_select_variant(unsigned variant);
#endif

#endif
