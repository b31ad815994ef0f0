/* Who may touch what: a memory's blocks and arrays are in bounds only while they are on loan. */
#include "memory.h"

#include "scene/arena.h"

enum { LOANS_BEFORE_REUSE = 4, MOST_LOANS = 16, SCRIBBLE = 0xdd };

static const char *const array_names[ARRAY_COUNT] = {"format", "shape", "strides", "suboffsets",
                                                     "tensor"};
static memory *armed;

static int owner_of(const memory *m, const bk_block *block) {
    return block->owner == &m->scene->dst ? DST : SRC;
}

static bool is_table(const bk_block *block) {
    return block->owner->geometry.levels[block->level].is_table;
}

static bool is_returned(const memory *m, const bk_block *block) {
    if (!m->c.overlaps || is_table(block))
        return m->sides[owner_of(m, block)].is_returned;
    return m->sides[SRC].exports + m->sides[DST].exports == 0 &&
           (m->sides[SRC].is_returned || m->sides[DST].is_returned);
}

void expose_blocks(memory *m, bool exposed) {
    part *guarded = m->blocks;
    for (int64_t i = 0; m->is_armed && i < m->scene->block_count; i++) {
        const bk_block *block = &m->scene->blocks[i];
        const bool closed = !exposed && is_returned(m, block);
        if (block->is_placed) {
            fence_part(guarded, !exposed);
            close_part(guarded++, closed);
            continue;
        }
        bk_block_fence(block, !exposed);
        if (!block->sparse)
            bk_poison(block->base, (size_t)block->size, closed);
    }
}

/* The shared loans, and then the others. */
__attribute__((nonnull(1))) static loan *next_loan(memory *m, const loan *l) {
    return !l                           ? &m->sides[SRC].shared
           : l == &m->sides[SRC].shared ? &m->sides[DST].shared
           : l == &m->sides[DST].shared ? m->loans
                                        : l->next;
}

/* A returned loan stays out of bounds for a while before it serves again. */
static loan *own_loan(memory *m, int side) {
    int count = 0;
    loan *oldest = NULL;
    for (loan *l = m->loans; l; l = l->next, count++)
        oldest = l->views == 0 && l->side == side && !l->arrays[TENSOR].name ? l : oldest;
    if (oldest && count >= LOANS_BEFORE_REUSE)
        return oldest;
    return count < MOST_LOANS ? NULL : &m->sides[side].shared;
}

loan *begin_loan(memory *m, int side, bool has_own_arrays) {
    loan *l = has_own_arrays             ? NULL
              : m->style == FRESH_ARRAYS ? own_loan(m, side)
                                         : &m->sides[side].shared;
    if (!l) {
        l = bk_allocate(1, sizeof *l);
        l->next = m->loans;
        m->loans = l;
    }
    l->side = side;
    l->views++;
    m->sides[side].is_returned = false;
    if (m->sides[side].exports++ == 0)
        expose_blocks(m, false);
    return l;
}

void *lend_array(memory *m, loan *l, int which, const void *bytes, size_t size) {
    part *array = &l->arrays[which];
    const bool is_new = !array->name;
    if (is_new) {
        make_part(array, array_names[which], size, 0, m->is_armed ? m->guard : UNGUARDED);
        fence_part(array, true);
        l->originals[which] = memcpy(bk_allocate(size + 1, 1), bytes, size);
    }
    if (is_new || array->is_closed) {
        close_part(array, false);
        memcpy(array->start, bytes, size);
    }
    return array->start;
}

static void note_changes(memory *m, const loan *l) {
    /* A tensor's own fields are the consumer's. */
    for (int which = 0; which < TENSOR && !m->changed_array.place; which++) {
        const part *array = &l->arrays[which];
        for (size_t i = 0; !array->is_closed && !m->changed_array.place && i < array->size; i++) {
            if (array->start[i] != l->originals[which][i])
                m->changed_array = (changed_byte){array->name, (int64_t)i, l->originals[which][i],
                                                  array->start[i]};
        }
    }
}

void note_changed_arrays(memory *m) {
    for (const loan *l = NULL; (l = next_loan(m, l)) != NULL;)
        note_changes(m, l);
}

static void take_back_arrays(memory *m, loan *l) {
    note_changes(m, l);
    for (int which = 0; which < ARRAY_COUNT; which++) {
        part *array = &l->arrays[which];
        const bool is_scribbled = !array->pages && m->style == FRESH_ARRAYS && which != TENSOR;
        if (array->name && is_scribbled && !array->is_closed)
            memset(array->start, SCRIBBLE, array->size);
        if (array->name && (is_scribbled || (array->pages && m->is_armed)))
            close_part(array, true);
    }
}

bool end_loan(memory *m, int side, const void *given) {
    loan *l = next_loan(m, NULL);
    while (l && l != given)
        l = next_loan(m, l);
    if (m->sides[side].exports == 0 || (l && l->views == 0)) {
        m->sides[side].surplus_releases++;
        return false;
    }
    if (l && --l->views == 0)
        take_back_arrays(m, l);
    m->sides[side].is_returned = --m->sides[side].exports == 0;
    if (m->sides[side].is_returned)
        expose_blocks(m, false);
    return true;
}

void arm(memory *m) {
    if (m->is_armed || m->guard == UNGUARDED)
        return;
    m->is_armed = true;
    m->next_armed = armed;
    armed = m;
    expose_blocks(m, false);
}

void disarm(memory *m) {
    if (!m->is_armed)
        return;
    note_changed_arrays(m);
    expose_blocks(m, true);
    for (loan *l = NULL; (l = next_loan(m, l)) != NULL;) {
        for (int which = 0; which < ARRAY_COUNT; which++)
            close_part(&l->arrays[which], false);
    }
    memory **link = &armed;
    while (*link != m)
        link = &(*link)->next_armed;
    *link = m->next_armed;
    m->is_armed = false;
}

void free_loans(memory *m) {
    for (loan *l = NULL; (l = next_loan(m, l)) != NULL;) {
        for (int which = 0; which < ARRAY_COUNT; which++) {
            free_part(&l->arrays[which]);
            free(l->originals[which]);
        }
    }
    for (loan *next; m->loans; m->loans = next) {
        next = m->loans->next;
        free(m->loans);
    }
}

static bool spoils(part *p, const void *address) {
    const bool is_near = is_near_part(p, address);
    p->is_spoilt |= is_near;
    return is_near;
}

static bool find_in_blocks(memory *m, const void *address, place *found) {
    part *guarded = m->blocks;
    for (int64_t i = 0; i < m->scene->block_count; i++) {
        const bk_block *block = &m->scene->blocks[i];
        const int64_t offset = (int64_t)((uintptr_t)address - (uintptr_t)block->base);
        /* A sparse block has a guard page, and the sanitizer's allocator a red zone. */
        const int64_t beyond = block->sparse ? (int64_t)page_size() : bk_can_poison() ? 16 : 0;
        if (block->is_placed
                ? !spoils(guarded++, address)
                : offset < -block->lead - beyond || offset >= block->size + block->tail + beyond)
            continue;
        *found = (place){is_table(block) ? "table" : "items", owner_of(m, block), offset,
                         block->size, !block->sparse && is_returned(m, block)};
        return true;
    }
    return false;
}

static bool find_in_arrays(memory *m, const void *address, place *found) {
    for (loan *l = NULL; (l = next_loan(m, l)) != NULL;) {
        for (part *p = l->arrays; p < l->arrays + ARRAY_COUNT; p++) {
            if (!spoils(p, address))
                continue;
            *found = (place){p->name, l->side, (int64_t)((uintptr_t)address - (uintptr_t)p->start),
                             (int64_t)p->size, p->is_closed};
            return true;
        }
    }
    return false;
}

bool find_place(const void *address, place *found) {
    for (memory *m = armed; m; m = m->next_armed) {
        if (!find_in_blocks(m, address, found) && !find_in_arrays(m, address, found))
            continue;
        const bool is_shared = m->c.overlaps && strcmp(found->name, "items") == 0;
        found->side = m->scene->dst.name && !is_shared ? found->side : -1;
        return true;
    }
    return false;
}
