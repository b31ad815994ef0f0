/* Catches an access to a guard or to returned memory. The handler notes the place and the stack,
 * opens the page, and lets the code go on, so that such a fault costs no process.
 *
 * Frames are written as a sanitizer writes them, and autopsy.py reads both. */
#include "memory.h"

#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdarg.h>
#include <sys/mman.h>
#include <unistd.h>
#if __has_include(<execinfo.h>)
#include <execinfo.h>
#else
#define backtrace(frames, count) 0
#endif

typedef struct note {
    char text[8192];
    size_t size;
} note;

static const int signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
static struct sigaction earlier[BK_COUNT(signals)];
static int watchers, log_file = -1;
static note trap;
static bool has_written;
static const char *readable_page;

__attribute__((format(printf, 2, 3))) static void add(note *n, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int size = vsnprintf(n->text + n->size, sizeof n->text - n->size, format, arguments);
    va_end(arguments);
    n->size = (size_t)bk_min((int64_t)n->size + bk_max(size, 0), sizeof n->text - 1);
}

static void add_place(note *n, const char *access, const place *p) {
    add(n, "bufcheck place: %s %s %d %" PRId64 " %" PRId64 " %d\n", access, p->name, p->side,
        p->offset, p->size, p->is_returned);
}

/* Leaves out this function, the handler, and the system's way into it. */
__attribute__((noinline)) static void add_stack(note *n) {
    enum { OWN_FRAMES = 3, MOST_FRAMES = 24 };
    void *frames[MOST_FRAMES];
    const int count = backtrace(frames, MOST_FRAMES);
    for (int i = OWN_FRAMES; i < count; i++) {
        /* A return address lies after its call. */
        const char *at = (const char *)frames[i] - (i > OWN_FRAMES);
        Dl_info info;
        if (dladdr(at, &info))
            add(n, "    #%d %p in %s (%s+0x%zx)\n", i - OWN_FRAMES, (const void *)at,
                info.dli_sname ? info.dli_sname : "?", info.dli_fname,
                (size_t)(at - (const char *)info.dli_fbase));
    }
}

static void write_to_log(const note *n) {
    if (log_file >= 0 && write(log_file, n->text, n->size) < 0)
        log_file = -1;
}

static void pass_on(int number, siginfo_t *info, void *context) {
    size_t which = 0;
    while (signals[which] != number)
        which++;
    const struct sigaction *action = &earlier[which];
    if (action->sa_flags & SA_SIGINFO) {
        action->sa_sigaction(number, info, context);
        return;
    }
    sigaction(number, action, NULL);
    raise(number);
}

static void on_signal(int number, siginfo_t *info, void *context) {
    const int error = errno;
    place p;
    if ((number == SIGSEGV || number == SIGBUS) && info->si_code > 0 &&
        find_place(info->si_addr, &p)) {
        /* Only a write faults again on a page that has just been made readable. */
        char *page = (char *)info->si_addr - (uintptr_t)info->si_addr % page_size();
        const bool is_write = page == readable_page;
        if (is_write ? !has_written : trap.size == 0) {
            trap.size = 0;
            add_place(&trap, is_write ? "write" : "read", &p);
            add_stack(&trap);
        }
        has_written |= is_write;
        readable_page = is_write ? NULL : page;
        if (mprotect(page, page_size(), is_write ? PROT_READ | PROT_WRITE : PROT_READ) == 0) {
            errno = error;
            return;
        }
    }
    static note death;
    death.size = 0;
    add(&death, "bufcheck signal: %d\n", number);
    add_stack(&death);
    write_to_log(trap.size ? &trap : &death);
    pass_on(number, info, context);
}

static void on_sanitizer_report(const char *Py_UNUSED(report)) {
    void *(*address)(void) = (void *(*)(void))dlsym(RTLD_DEFAULT, "__asan_get_report_address");
    static note line;
    place p;
    if (!address || !find_place(address(), &p))
        return;
    line.size = 0;
    add_place(&line, "reported", &p);
    write_to_log(&line);
}

static void send_sanitizer_reports(int file) {
    void (*set_file)(intptr_t) =
        (void (*)(intptr_t))dlsym(RTLD_DEFAULT, "__sanitizer_set_report_fd");
    void (*set_callback)(void (*)(const char *)) =
        (void (*)(void (*)(const char *)))dlsym(RTLD_DEFAULT, "__asan_set_error_report_callback");
    if (set_file)
        set_file(file);
    /* gcc's UBSan starts at its first report, and then forgets any file but stderr. */
    if (dlopen("libubsan.so.1", RTLD_LAZY | RTLD_NOLOAD))
        dup2(file, STDERR_FILENO);
    if (set_callback)
        set_callback(on_sanitizer_report);
}

static void install_handlers(void) {
    void *frame;
    (void)backtrace(&frame, 1); /* its first call loads a library */
    const struct sigaction action = {.sa_sigaction = on_signal,
                                     .sa_flags = SA_SIGINFO | SA_ONSTACK};
    for (size_t i = 0; i < BK_COUNT(signals); i++) {
        struct sigaction replaced;
        if (sigaction(signals[i], &action, &replaced) == 0 && replaced.sa_sigaction != on_signal)
            earlier[i] = replaced;
    }
}

static PyObject *watch_faults(PyObject *Py_UNUSED(module), PyObject *arguments) {
    int file;
    if (!PyArg_ParseTuple(arguments, "i", &file))
        return NULL;
    lock_books();
    watchers++;
    install_handlers();
    if (file >= 0)
        send_sanitizer_reports(log_file = file);
    unlock_books();
    return none();
}

static PyObject *unwatch_faults(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(nothing)) {
    lock_books();
    watchers--;
    for (size_t i = 0; watchers == 0 && i < BK_COUNT(signals); i++) {
        struct sigaction now;
        if (sigaction(signals[i], NULL, &now) == 0 && now.sa_sigaction == on_signal)
            sigaction(signals[i], &earlier[i], NULL);
    }
    unlock_books();
    return none();
}

static PyObject *take_trap(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(nothing)) {
    const size_t size = trap.size;
    trap.size = 0;
    has_written = false;
    readable_page = NULL;
    return PyUnicode_DecodeFSDefaultAndSize(trap.text, (Py_ssize_t)size);
}

static PyObject *prefer_poison(PyObject *Py_UNUSED(module), PyObject *does) {
    static int has_asan = -1;
    if (has_asan < 0)
        has_asan = dlsym(RTLD_DEFAULT, "__asan_init") != NULL;
    prefers_poison = has_asan && does == Py_True;
    return none();
}

static PyObject *has_symbol(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const char *name;
    if (!PyArg_ParseTuple(arguments, "s", &name))
        return NULL;
    return PyBool_FromLong(dlsym(RTLD_DEFAULT, name) != NULL);
}

PyMethodDef trap_functions[] = {{"watch_faults", watch_faults, METH_VARARGS, NULL},
                                {"unwatch_faults", unwatch_faults, METH_NOARGS, NULL},
                                {"take_trap", take_trap, METH_NOARGS, NULL},
                                {"prefer_poison", prefer_poison, METH_O, NULL},
                                {"has_symbol", has_symbol, METH_VARARGS, NULL},
                                {0}};
