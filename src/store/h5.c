#include "store/h5.h"

#include "core/memory.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FILTERED_CHUNK_BYTES = 1 << 20, WORTH_PACKING = 1 << 14 };

hid_t cx_h5_start(void)
{
    /* After a failed write, HDF5's own cleaning up at exit can crash or loop. */
    H5dont_atexit();
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    /* A file must not be able to have a library loaded. */
    H5PLset_loading_state(0);
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_fclose_degree(access, H5F_CLOSE_STRONG);
    /* The 1.8 format has checksums on its structure, and every reader knows it. */
    H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18);
    /* Rows come and go in large pieces, which a cache would only copy. */
    H5Pset_cache(access, 0, 0, 0, 1);
    /* A file in place never changes, and cluster file systems often cannot lock. */
    H5Pset_file_locking(access, false, true);
    return access;
}

hid_t cx_h5_check(cx_h5 *h5, hid_t result, const char *subject)
{
    if (result < 0 && !h5->failed) {
        h5->failed = true;
        h5->cause = errno;
        snprintf(h5->subject, sizeof h5->subject, "%s", subject);
    }
    return result;
}

static void check_named(cx_h5 *h5, bool fine, hid_t dataset)
{
    if (fine || h5->failed)
        return;
    cx_h5_check(h5, -1, "a dataset");
    H5Iget_name(dataset, h5->subject, sizeof h5->subject);
}

size_t cx_h5_item_bytes(cx_h5_kind kind)
{
    return kind == CX_H5_I8 ? 1 : kind == CX_H5_I32 ? 4 : kind == CX_H5_TEXT ? sizeof(char *) : 8;
}

/* Close it with H5Tclose. */
static hid_t type_of(cx_h5_kind kind)
{
    const hid_t types[] = {H5T_NATIVE_INT8,   H5T_NATIVE_INT32,  H5T_NATIVE_INT64,
                           H5T_NATIVE_UINT64, H5T_NATIVE_DOUBLE, H5T_C_S1};
    hid_t type = H5Tcopy(types[kind]);
    if (kind == CX_H5_TEXT) {
        H5Tset_size(type, H5T_VARIABLE);
        H5Tset_cset(type, H5T_CSET_UTF8);
    }
    return type;
}

static hid_t space_of(cx_h5_array array)
{
    return array.rank == 0 ? H5Screate(H5S_SCALAR) : H5Screate_simple(array.rank, array.size, NULL);
}

static size_t item_count(cx_h5_array array)
{
    return (array.rank > 0 ? array.size[0] : 1) * (array.rank > 1 ? array.size[1] : 1);
}

static hid_t utf8_link(void)
{
    hid_t link = H5Pcreate(H5P_LINK_CREATE);
    H5Pset_char_encoding(link, H5T_CSET_UTF8);
    return link;
}

void cx_h5_close(cx_h5 *h5, hid_t object)
{
    if (object > 0 && !h5->failed)
        cx_h5_check(h5, H5Oclose(object), "the file");
}

hid_t cx_h5_create_group(cx_h5 *h5, hid_t parent, const char *name)
{
    if (h5->failed)
        return H5I_INVALID_HID;
    hid_t link = utf8_link(), creation = H5Pcreate(H5P_GROUP_CREATE);
    H5Pset_link_creation_order(creation, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED);
    hid_t group = cx_h5_check(h5, H5Gcreate2(parent, name, link, creation, H5P_DEFAULT), name);
    H5Pclose(creation);
    H5Pclose(link);
    return group;
}

void cx_h5_set(cx_h5 *h5, hid_t object, const char *name, cx_h5_array array, const void *items)
{
    if (h5->failed)
        return;
    hid_t type = type_of(array.kind), space = space_of(array);
    hid_t attribute = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    if (cx_h5_check(h5, attribute, name) >= 0) {
        cx_h5_check(h5, H5Awrite(attribute, type, items), name);
        cx_h5_check(h5, H5Aclose(attribute), name);
    }
    H5Sclose(space);
    H5Tclose(type);
}

void cx_h5_set_text(cx_h5 *h5, hid_t object, const char *name, const char *text)
{
    text = text ? text : "";
    cx_h5_set(h5, object, name, (cx_h5_array){.kind = CX_H5_TEXT}, &text);
}

/* Signed where it fits, because numpy turns arithmetic on unsigned integers into floats. */
void cx_h5_set_count(cx_h5 *h5, hid_t object, const char *name, uint64_t count)
{
    cx_h5_set(h5, object, name, (cx_h5_array){.kind = count > INT64_MAX ? CX_H5_U64 : CX_H5_I64},
              &count);
}

void cx_h5_set_number(cx_h5 *h5, hid_t object, const char *name, double number)
{
    cx_h5_set(h5, object, name, (cx_h5_array){.kind = CX_H5_F64}, &number);
}

static hid_t create_dataset(cx_h5 *h5, hid_t parent, const char *name, cx_h5_array array,
                            size_t chunk_rows, cx_h5_filter filter)
{
    if (h5->failed)
        return H5I_INVALID_HID;
    hid_t type = type_of(array.kind), link = utf8_link(), creation = H5Pcreate(H5P_DATASET_CREATE);
    hsize_t most[2] = {array.size[0], array.size[1]};
    if (chunk_rows > 0) {
        most[0] = filter == CX_H5_PLAIN ? H5S_UNLIMITED : most[0];
        H5Pset_chunk(creation, array.rank, (hsize_t[]){chunk_rows, array.size[1]});
        H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER);
    }
    if (filter == CX_H5_PACKED)
        H5Pset_deflate(creation, 1);
    if (filter == CX_H5_CHECKED)
        H5Pset_fletcher32(creation);
    hid_t space = H5Screate_simple(array.rank, array.size, most);
    hid_t dataset =
        cx_h5_check(h5, H5Dcreate2(parent, name, type, space, link, creation, H5P_DEFAULT), name);
    H5Sclose(space);
    H5Pclose(creation);
    H5Pclose(link);
    H5Tclose(type);
    return dataset;
}

hid_t cx_h5_create_dataset(cx_h5 *h5, hid_t parent, const char *name, cx_h5_array array,
                           size_t chunk_rows)
{
    return create_dataset(h5, parent, name, array, chunk_rows, CX_H5_PLAIN);
}

/* Writes `from`, or reads into `into`. */
static void transfer(cx_h5 *h5, hid_t dataset, cx_h5_array rows, uint64_t first, const void *from,
                     void *into)
{
    if (h5->failed || item_count(rows) == 0)
        return;
    hid_t type = type_of(rows.kind), memory = space_of(rows), file = H5Dget_space(dataset);
    herr_t status =
        H5Sselect_hyperslab(file, H5S_SELECT_SET, (hsize_t[]){first, 0}, NULL, rows.size, NULL);
    if (status >= 0)
        status = into ? H5Dread(dataset, type, memory, file, H5P_DEFAULT, into)
                      : H5Dwrite(dataset, type, memory, file, H5P_DEFAULT, from);
    check_named(h5, status >= 0, dataset);
    H5Sclose(file);
    H5Sclose(memory);
    H5Tclose(type);
}

void cx_h5_write_rows(cx_h5 *h5, hid_t dataset, cx_h5_array rows, uint64_t first, const void *items)
{
    if (cx_h5_row_count(h5, dataset, rows) < first + rows.size[0] && !h5->failed)
        check_named(h5,
                    H5Dset_extent(dataset, (hsize_t[]){first + rows.size[0], rows.size[1]}) >= 0,
                    dataset);
    transfer(h5, dataset, rows, first, items, NULL);
}

void cx_h5_write(cx_h5 *h5, hid_t parent, const char *name, cx_h5_array array, cx_h5_filter filter,
                 const void *items)
{
    size_t bytes = item_count(array) * cx_h5_item_bytes(array.kind);
    bool packs = bytes >= WORTH_PACKING && H5Zfilter_avail(H5Z_FILTER_DEFLATE) > 0;
    if (bytes == 0 || (filter == CX_H5_PACKED && !packs))
        filter = CX_H5_PLAIN;
    size_t chunks = bytes / FILTERED_CHUNK_BYTES + 1;
    size_t chunk_rows = filter == CX_H5_PLAIN ? 0 : (array.size[0] + chunks - 1) / chunks;
    hid_t dataset = create_dataset(h5, parent, name, array, chunk_rows, filter);
    transfer(h5, dataset, array, 0, items, NULL);
    cx_h5_close(h5, dataset);
}

bool cx_h5_has(hid_t parent, const char *name)
{
    return H5Lexists(parent, name, H5P_DEFAULT) > 0;
}

hid_t cx_h5_open(cx_h5 *h5, hid_t parent, const char *name)
{
    return h5->failed ? H5I_INVALID_HID : cx_h5_check(h5, H5Oopen(parent, name, H5P_DEFAULT), name);
}

void cx_h5_get(cx_h5 *h5, hid_t object, const char *name, cx_h5_array array, void *items)
{
    memset(items, 0, item_count(array) * cx_h5_item_bytes(array.kind));
    if (h5->failed)
        return;
    hid_t attribute = cx_h5_check(h5, H5Aopen(object, name, H5P_DEFAULT), name);
    if (attribute < 0)
        return;
    hid_t type = type_of(array.kind), space = H5Aget_space(attribute);
    bool fits = H5Sget_simple_extent_npoints(space) == (hssize_t)item_count(array);
    cx_h5_check(h5, fits ? H5Aread(attribute, type, items) : -1, name);
    H5Sclose(space);
    H5Tclose(type);
    H5Aclose(attribute);
}

/* Moves texts from HDF5's memory to ours. */
static void adopt_texts(cx_h5 *h5, char **texts, size_t count, const char *name)
{
    bool were_read = !h5->failed;
    for (size_t i = 0; i < count; i++) {
        char *theirs = were_read ? texts[i] : NULL;
        texts[i] = h5->failed ? NULL : strdup(theirs ? theirs : "");
        cx_h5_check(h5, texts[i] ? 0 : -1, name);
        H5free_memory(theirs);
    }
}

char *cx_h5_get_text(cx_h5 *h5, hid_t object, const char *name)
{
    char *text;
    cx_h5_get(h5, object, name, (cx_h5_array){.kind = CX_H5_TEXT}, &text);
    adopt_texts(h5, &text, 1, name);
    return text;
}

uint64_t cx_h5_get_count(cx_h5 *h5, hid_t object, const char *name)
{
    uint64_t count;
    cx_h5_get(h5, object, name, (cx_h5_array){.kind = CX_H5_U64}, &count);
    return count;
}

double cx_h5_get_number(cx_h5 *h5, hid_t object, const char *name)
{
    double number;
    cx_h5_get(h5, object, name, (cx_h5_array){.kind = CX_H5_F64}, &number);
    return number;
}

uint64_t cx_h5_row_count(cx_h5 *h5, hid_t dataset, cx_h5_array array)
{
    if (h5->failed)
        return 0;
    hsize_t size[2] = {0};
    hid_t space = H5Dget_space(dataset);
    bool fits = H5Sget_simple_extent_ndims(space) == array.rank &&
                H5Sget_simple_extent_dims(space, size, NULL) >= 0 &&
                (array.rank < 2 || size[1] == array.size[1]);
    H5Sclose(space);
    check_named(h5, fits, dataset);
    return fits ? size[0] : 0;
}

void cx_h5_read_rows(cx_h5 *h5, hid_t dataset, cx_h5_array rows, uint64_t first, void *items)
{
    transfer(h5, dataset, rows, first, NULL, items);
}

void *cx_h5_read_all(cx_h5 *h5, hid_t parent, const char *name, cx_h5_array array, size_t *rows)
{
    hid_t dataset = cx_h5_open(h5, parent, name);
    array.size[0] = cx_h5_row_count(h5, dataset, array);
    bool credible = !h5->failed && array.size[0] <= h5->limit / CX_MAX(array.size[1], 1);
    void *items = credible ? calloc(item_count(array) + 1, cx_h5_item_bytes(array.kind)) : NULL;
    *rows = items ? array.size[0] : 0;
    if (!items) {
        cx_h5_check(h5, -1, name);
        return NULL;
    }
    cx_h5_read_rows(h5, dataset, array, 0, items);
    if (array.kind == CX_H5_TEXT)
        adopt_texts(h5, items, item_count(array), name);
    cx_h5_close(h5, dataset);
    return items;
}
