#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "system/system.h"

typedef enum engine { ENGINE_NONE, ENGINE_LIBFUZZER, ENGINE_AFL } engine;

typedef enum sanitizer { SANITIZER_ADDRESS, SANITIZER_MEMORY } sanitizer;

extern const char *const engine_names[], *const sanitizer_names[];

/* Each is also a bit of a command's `accepts`. */
typedef enum option_id {
    OPTION_ADAPTER,
    OPTION_PYTHON,
    OPTION_CFLAGS,
    OPTION_LDFLAGS,
    OPTION_SANITIZER,
    OPTION_ENGINE,
    OPTION_SECONDS,
    OPTION_CASES,
    OPTION_SEED,
    OPTION_JOBS,
    OPTION_TARGET,
    OPTION_STOP_AT_FIRST,
    OPTION_WAIVERS,
    OPTION_OUT,
    OPTION_JSON,
    OPTION_COUNT
} option_id;

enum { MOST_OWN_FLAGS = 8 };

/* `value` is what --help calls the flag's argument, or NULL if it takes none. */
typedef struct flag {
    const char *name, *value, *help;
} flag;

typedef struct options {
    const char *command;
    const char *adapter, *python, *cflags, *ldflags, *out;
    struct waiver *waivers;
    engine engine;
    sanitizer sanitizer;
    double seconds; /* 0: not given */
    uint64_t cases, seed;
    int jobs;
    uint64_t targets; /* BK_BIT of each one named */
    bool stop_at_first, json;
    const char *own[MOST_OWN_FLAGS]; /* by place in own_flags: the value, "" or NULL */
    char **operands;
    int operand_count;
} options;

typedef struct subcommand {
    const char *name, *operands, *summary;
    uint64_t accepts;
    int least_operands, most_operands;
    int (*run)(const options *o);
    void (*disown)(const char *out); /* its last results; by default disown_summary */
    flag own_flags[MOST_OWN_FLAGS];  /* that no other command takes */
} subcommand;

/* argv[0] is the command's name. Prints its help and exits if asked to. */
options parse_options(const subcommand *c, int argc, char **argv);
void write_option_help(FILE *out, uint64_t accepted);

/* The value of the flag `name`. Ends the run if it is no number in the range. */
uint64_t whole_number(const char *name, const char *value, uint64_t least, uint64_t most);

#define WITH(name) BK_BIT(OPTION_##name)
#define WITH_IMPLEMENTATION                                                                        \
    (WITH(ADAPTER) | WITH(PYTHON) | WITH(CFLAGS) | WITH(LDFLAGS) | WITH(TARGET))
#define WITH_RESULTS (WITH_IMPLEMENTATION | WITH(SANITIZER) | WITH(OUT) | WITH(JSON))
#define WITH_CAMPAIGN                                                                              \
    (WITH_RESULTS | WITH(SECONDS) | WITH(JOBS) | WITH(SEED) | WITH(STOP_AT_FIRST) | WITH(WAIVERS))

#endif
