#include "request.h"
#include "support.h"

#include <bufcheck/objects.h>

#include <pthread.h>

static char data[64];
static char *rows[] = {data, data + 32};

enum { SCALAR, BOTH_ORDERS, C_ORDER, F_ORDER, GAPS, EMPTY, POINTERS, LAYOUT_COUNT };

static bc_view memory_of(int layout) {
    static ptrdiff_t shapes[][2] = {{0}, {1, 3}, {2, 3}, {2, 3}, {2, 3}, {2, 0}, {2, 3}};
    static ptrdiff_t strides[][2] = {{0},     {50, 2}, {6, 2},           {2, 4},
                                     {16, 4}, {16, 4}, {sizeof *rows, 2}};
    static ptrdiff_t suboffsets[] = {0, -1};
    bc_view memory = layout == SCALAR ? view_of(data, 2, 0, NULL, NULL)
                                      : view_of(data, 2, 2, shapes[layout], strides[layout]);
    memory.format = "h";
    if (layout == POINTERS) {
        memory.buf = (void *)rows;
        memory.suboffsets = suboffsets;
    }
    return memory;
}

/* Written out from the specification: `grants` has a letter for each layout, in the order above. */
static const struct {
    int flags;
    bool shape, strides;
    const char *grants;
} table[] = {
    {BC_SIMPLE, false, false, "yyy--y-"},       {BC_ND, true, false, "yyy--y-"},
    {BC_STRIDES, true, true, "yyyyyy-"},        {BC_INDIRECT, true, true, "yyyyyyy"},
    {BC_C_CONTIGUOUS, true, true, "yyy--y-"},   {BC_F_CONTIGUOUS, true, true, "yy-y-y-"},
    {BC_ANY_CONTIGUOUS, true, true, "yyyy-y-"},
};

static oracle_answer ask_oracle(const bc_view *memory, int flags) {
    int64_t shape[2], strides[2], suboffsets[2] = {0, -1};
    for (int dim = 0; dim < memory->ndim; dim++) {
        shape[dim] = memory->shape[dim];
        strides[dim] = memory->strides[dim];
    }
    const oracle_view model = {.len = memory->len,
                               .itemsize = memory->itemsize,
                               .ndim = memory->ndim,
                               .readonly = memory->readonly,
                               .shape = memory->ndim ? shape : NULL,
                               .strides = memory->ndim ? strides : NULL,
                               .suboffsets = memory->suboffsets ? suboffsets : NULL};
    return oracle_request(&model, flags).granted;
}

static void check_request(int layout, int readonly, int flags) {
    bool granted = !(readonly && (flags & BC_WRITABLE)), shape = false, strides = false;
    for (size_t i = 0; i < BK_COUNT(table); i++) {
        if ((flags & table[i].flags) != table[i].flags)
            continue;
        shape |= table[i].shape;
        strides |= table[i].strides;
    }
    /* SIMPLE, ND and STRIDES restrict the layout only where no later flag widens them. */
    const size_t widest = (flags & BC_INDIRECT) == BC_INDIRECT ? 3 : strides ? 2 : shape ? 1 : 0;
    for (size_t i = widest; i < BK_COUNT(table); i++) {
        if ((flags & table[i].flags) == table[i].flags)
            granted &= table[i].grants[layout] == 'y';
    }
    const bool open = granted && (flags & BC_FORMAT) && !shape;
    bc_view memory = memory_of(layout), view = {.len = -7};
    memory.readonly = readonly;
    assert_int_equal(ask_oracle(&memory, flags), open      ? ORACLE_EITHER
                                                 : granted ? ORACLE_YES
                                                           : ORACLE_NO);
    assert_int_equal(bc_answer_request(&view, NULL, &memory, flags) == 0, granted && !open);
    if (!granted || open) {
        assert_int_equal(view.len, -7);
        return;
    }
    assert_ptr_equal(view.buf, memory.buf);
    assert_int_equal(view.len, memory.len);
    assert_int_equal(view.itemsize, 2);
    assert_int_equal(view.readonly, readonly);
    assert_int_equal(view.ndim, shape ? memory.ndim : 1);
    assert_ptr_equal(view.format, flags & BC_FORMAT ? memory.format : NULL);
    assert_ptr_equal(view.shape, shape ? memory.shape : NULL);
    assert_ptr_equal(view.strides, strides ? memory.strides : NULL);
    assert_ptr_equal(view.suboffsets, memory.suboffsets);
}

TEST(every_request_of_every_layout) {
    for (int flags = 0; flags < 0x200; flags++) {
        for (int layout = 0; layout < LAYOUT_COUNT; layout++) {
            check_request(layout, 0, flags);
            check_request(layout, 1, flags);
        }
    }
}

TEST(every_request_of_plain_bytes) {
    for (int flags = 0; flags < 0x200; flags++) {
        bc_view view;
        assert_int_equal(bc_fill_info(&view, NULL, data, 5, 1, flags),
                         flags & BC_WRITABLE ? BC_ERROR_READONLY : 0);
        assert_int_equal(bc_fill_info(&view, NULL, data, 5, 0, flags), 0);
        assert_int_equal(view.format ? *view.format : 0, flags & BC_FORMAT ? 'B' : 0);
        assert_int_equal(view.shape ? *view.shape : 0, flags & BC_ND ? 5 : 0);
        assert_int_equal(view.strides ? *view.strides : 0, (flags & BC_STRIDES) == BC_STRIDES);
    }
}

TEST(a_refusal_names_its_cause) {
    bc_view view, memory = memory_of(POINTERS);
    assert_int_equal(bc_answer_request(&view, NULL, &memory, BC_STRIDES), BC_ERROR_INDIRECT);
    memory = memory_of(F_ORDER);
    assert_int_equal(bc_answer_request(&view, NULL, &memory, BC_ND), BC_ERROR_NOT_CONTIGUOUS);
    memory = memory_of(C_ORDER);
    assert_int_equal(bc_answer_request(&view, NULL, &memory, BC_FORMAT), BC_ERROR_REQUEST);
    assert_int_equal(bc_answer_request(NULL, NULL, &memory, BC_ND), BC_ERROR_NULL);
    memory.suboffsets = DIMS(-1, -1);
    assert_int_equal(bc_answer_request(&view, NULL, &memory, BC_FULL), 0);
    assert_null(view.suboffsets);
    memory.format = NULL;
    assert_int_equal(bc_answer_request(&view, NULL, &memory, BC_FULL), BC_ERROR_INCOMPLETE);
    memory.strides = memory.suboffsets = NULL;
    assert_int_equal(bc_answer_request(&view, NULL, &memory, BC_ND), BC_ERROR_INCOMPLETE);
    memory.len++;
    assert_int_equal(bc_answer_request(&view, NULL, &memory, BC_ND), BC_ERROR_LEN);
    assert_int_equal(bc_fill_info(&view, NULL, NULL, 1, 0, 0), BC_ERROR_NULL);
    assert_int_equal(bc_fill_info(&view, NULL, data, -1, 0, 0), BC_ERROR_LEN);
}

typedef struct counting {
    bc_exporter exporter;
    bc_exporter *next; /* where requests are sent on to, or NULL */
    int releases;
} counting;

static int counting_get(bc_exporter *self, bc_view *view, int flags) {
    bc_exporter *next = ((counting *)self)->next;
    return next ? bc_get_buffer(next, view, flags) : bc_fill_info(view, self, data, 8, 1, flags);
}

static void counting_release(bc_exporter *self, bc_view *view) {
    assert_ptr_equal(view->obj, self);
    ((counting *)self)->releases++;
}

static const bc_hooks counting_hooks = {counting_get, counting_release};

TEST(each_grant_is_released_once) {
    counting base = {.exporter.hooks = &counting_hooks};
    bc_view view = {.len = -7};
    assert_int_equal(bc_get_buffer(&base.exporter, &view, BC_WRITABLE), BC_ERROR_READONLY);
    assert_true(!view.obj && view.len == -7 && bc_export_count(&base.exporter) == 0);
    assert_int_equal(bc_get_buffer(&base.exporter, &view, BC_SIMPLE), 0);
    assert_int_equal(bc_export_count(&base.exporter), 1);
    assert_int_equal(bc_lock(&base.exporter), BC_ERROR_LENT);
    bc_release(&view);
    bc_release(&view);
    bc_release(NULL);
    assert_true(!view.obj && base.releases == 1 && bc_export_count(&base.exporter) == 0);
}

TEST(a_lock_keeps_requests_out) {
    counting base = {.exporter.hooks = &counting_hooks};
    bc_view view;
    assert_int_equal(bc_lock(&base.exporter), 0);
    assert_int_equal(bc_lock(&base.exporter), BC_ERROR_LOCKED);
    assert_int_equal(bc_get_buffer(&base.exporter, &view, BC_SIMPLE), BC_ERROR_LOCKED);
    assert_int_equal(bc_export_count(&base.exporter), 0);
    bc_unlock(&base.exporter);
    assert_int_equal(bc_get_buffer(&base.exporter, &view, BC_SIMPLE), 0);
    bc_unlock(&base.exporter);
    assert_int_equal(bc_export_count(&base.exporter), 1);
}

TEST(what_is_no_exporter) {
    bc_exporter bare = {0};
    bc_view view;
    assert_false(bc_check_buffer(NULL) || bc_check_buffer(&bare));
    assert_int_equal(bc_get_buffer(&bare, &view, 0), BC_ERROR_NOT_EXPORTER);
    assert_int_equal(bc_get_buffer(&bare, NULL, 0), BC_ERROR_NULL);
    assert_int_equal(bc_lock(NULL), BC_ERROR_NULL);
    assert_int_equal(bc_export_count(NULL), BC_ERROR_NULL);
    assert_int_equal(bc_free(&bare), BC_ERROR_OBJECT);
}

TEST(a_chain_is_counted_at_its_end) {
    counting base = {.exporter.hooks = &counting_hooks};
    counting front = {.exporter.hooks = &counting_hooks, .next = &base.exporter};
    bc_exporter *whole, *part;
    assert_int_equal(bc_memoryview(&whole, &front.exporter), 0);
    assert_int_equal(bc_slice(&part, whole, 0, 2, 4, 1), 0);
    assert_int_equal(bc_free(whole), 0);
    assert_true(bc_export_count(&front.exporter) == 0 && bc_export_count(&base.exporter) == 1);
    assert_int_equal(bc_free(part), 0);
    assert_true(front.releases == 0 && base.releases == 1);
}

enum { ROUNDS = 20000 };

/* Returns NULL if it ever saw a view whose last byte was not the zero that a resize leaves. */
static void *read_while_resized(void *bytes) {
    for (int round = 0; round < ROUNDS; round++) {
        bc_view view;
        if (bc_get_buffer(bytes, &view, BC_SIMPLE) == 0 && ((char *)view.buf)[view.len - 1] != 0)
            return NULL;
        bc_release(&view);
    }
    return bytes;
}

TEST(threads_share_an_exporter) {
    bc_exporter *bytes;
    pthread_t readers[2];
    assert_int_equal(bc_new_bytes(&bytes, 1), 0);
    for (size_t i = 0; i < BK_COUNT(readers); i++)
        assert_int_equal(pthread_create(&readers[i], NULL, read_while_resized, bytes), 0);
    for (int round = 0; round < ROUNDS; round++)
        bc_resize_bytes(bytes, 1 + round % 300);
    for (size_t i = 0; i < BK_COUNT(readers); i++) {
        void *result;
        pthread_join(readers[i], &result);
        assert_non_null(result);
    }
    assert_int_equal(bc_free(bytes), 0);
}

RUN_TESTS(T(every_request_of_every_layout), T(every_request_of_plain_bytes),
          T(a_refusal_names_its_cause), T(each_grant_is_released_once),
          T(a_lock_keeps_requests_out), T(what_is_no_exporter), T(a_chain_is_counted_at_its_end),
          T(threads_share_an_exporter))
