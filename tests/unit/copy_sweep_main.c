/* The sweep as a program of its own, for test_aarch64.py. Prints the instruction set that it used.
 */
#include "copy_sweep.h"

int main(int argc, char **argv) {
    if (argc != 2)
        return 2;
    watch_kernels();
    if (!sweep_layouts((int)strtol(argv[1], NULL, 10)) || count_unrun_kernels(stderr) > 0)
        return 1;
    puts(bci_current_tuning().isa->name);
    return 0;
}
