#include "batch/part.h"

#include "batch/team.h"
#include "core/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

/* Batches start on a page, so that no two nodes cache and write back the same one. */
enum { PAGE = 4096, RECORDS_PER_WRITE = 512 };

/* The mark names the format, and reads differently in another byte order. */
static const uint64_t BATCH_MARK = UINT64_C(0x0174726170786f63);

typedef struct batch_head {
    uint64_t mark;
    uint64_t size, size_complement; /* of the batch, head and all */
} batch_head;

static uint64_t padded(uint64_t size)
{
    return (size + PAGE - 1) / PAGE * PAGE;
}

static cx_status cannot_write(const cx_part *part, cx_error *err)
{
    const char *cause = strerror(errno);
    return cx_fail(err, CX_FAILED, "%s: cannot write: %s",
                   cx_folder_part(part->folder, part->name).text, cause);
}

static bool write_pieces(int file, struct iovec *pieces, int count, uint64_t *offset)
{
    while (count > 0) {
        ssize_t written = pwritev(file, pieces, count, (off_t)*offset);
        if (written < 0)
            return false;
        *offset += (uint64_t)written;
        for (; count > 0 && (size_t)written >= pieces->iov_len; count--)
            written -= (ssize_t)pieces++->iov_len;
        if (count > 0)
            *pieces = (struct iovec){(char *)pieces->iov_base + written, pieces->iov_len - written};
    }
    return true;
}

static bool write_batch(const cx_part *part, int file, const cx_records *records, uint64_t size,
                        uint64_t offset)
{
    batch_head head = {BATCH_MARK, size, ~size};
    struct iovec pieces[RECORDS_PER_WRITE] = {{&head, sizeof head}};
    int count = 1;
    for (size_t i = 0; i < records->count; i++) {
        cx_record *record = records->items[i];
        record->checksum = cx_record_checksum(record, part->salt);
        pieces[count++] = (struct iovec){record, sizeof *record + record->size};
        if (count == RECORDS_PER_WRITE || i + 1 == records->count) {
            if (!write_pieces(file, pieces, count, &offset))
                return false;
            count = 0;
        }
    }
    return true;
}

static int open_part(const cx_part *part, int flags)
{
    return open(cx_folder_part(part->folder, part->name).text, O_WRONLY | O_CLOEXEC | flags, 0666);
}

/* Network file systems report a full disk as late as this. */
static cx_status finish(const cx_part *part, int file, bool succeeded, cx_error *err)
{
    cx_status status = file >= 0 && succeeded ? CX_OK : cannot_write(part, err);
    if (file >= 0 && close(file) != 0 && status == CX_OK)
        status = cannot_write(part, err);
    return status;
}

cx_status cx_part_append(cx_part *part, cx_records *records, cx_error *err)
{
    cx_records_sort(records);
    uint64_t size = records->count > 0 ? sizeof(batch_head) : 0;
    for (size_t i = 0; i < records->count; i++)
        size += sizeof(cx_record) + records->items[i]->size;
    cx_exchange sizes = cx_team_exchange(&(cx_numbers){.sums = {padded(size)}});
    uint64_t total = sizes.all.sums[0], offset = part->size + sizes.before.sums[0];
    if (total == 0)
        return CX_OK;
    cx_status status = CX_OK;
    if (part->size == 0) {
        if (cx_team_rank() == 0)
            status = finish(part, open_part(part, O_CREAT | O_TRUNC), true, err);
        status = cx_team_agree(status, err);
    }
    if (status == CX_OK && size > 0) {
        int file = open_part(part, 0);
        bool written = file >= 0 && write_batch(part, file, records, size, offset);
        /* Once a run is long enough to checkpoint, rows start for the disk at once, so that a stop
         * has little to wait for. */
        if (written && part->name.number > 1)
            sync_file_range(file, (off_t)offset, (off_t)size, SYNC_FILE_RANGE_WRITE);
        status = finish(part, file, written, err);
        part->wrote = true;
    }
    part->size += total;
    cx_records_free(records);
    return cx_team_agree(status, err);
}

cx_status cx_part_close(cx_part *part, cx_error *err)
{
    if (part->size == 0)
        return CX_OK;
    cx_status status = CX_OK;
    if (part->wrote) {
        int file = open_part(part, 0);
        status = finish(part, file, file >= 0 && fdatasync(file) == 0, err);
    }
    CX_TRY(cx_team_agree(status, err));
    cx_path temporary = cx_folder_part(part->folder, part->name);
    part->name.open = false;
    if (cx_team_rank() == 0 &&
        rename(temporary.text, cx_folder_part(part->folder, part->name).text) != 0)
        status = cannot_write(part, err);
    return cx_team_agree(status, err);
}

static void close_file(cx_part_reader *reader)
{
    if (reader->has_file)
        close(reader->file);
    reader->has_file = false;
}

void cx_part_reader_free(cx_part_reader *reader)
{
    close_file(reader);
    free(reader->record);
    reader->record = NULL;
    reader->capacity = 0;
}

static bool use_file(cx_part_reader *reader, cx_part_name name)
{
    if (reader->has_file && reader->name.kind == name.kind && reader->name.number == name.number)
        return true;
    close_file(reader);
    reader->name = name;
    reader->file = open(cx_folder_part(reader->folder, name).text, O_RDONLY | O_CLOEXEC);
    reader->has_file = reader->file >= 0;
    return reader->has_file;
}

static bool read_at(cx_part_reader *reader, cx_part_name name, void *data, size_t size,
                    uint64_t offset)
{
    for (size_t done = 0; done < size;) {
        ssize_t got = use_file(reader, name) ? pread(reader->file, (char *)data + done, size - done,
                                                     (off_t)(offset + done))
                                             : 0;
        if (got <= 0)
            return false;
        done += (size_t)got;
    }
    return true;
}

static bool found_damage(cx_part_reader *reader, cx_cursor *cursor)
{
    reader->damaged = true;
    cursor->offset = cursor->end;
    return false;
}

static void peek(cx_part_reader *reader, cx_cursor *cursor)
{
    if (cursor->offset < cursor->end &&
        !read_at(reader, cursor->name, &cursor->next, sizeof cursor->next, cursor->offset))
        found_damage(reader, cursor);
}

bool cx_part_next_batch(cx_part_reader *reader, cx_cursor *cursor)
{
    uint64_t start = padded(cursor->end);
    struct stat about;
    if (!use_file(reader, cursor->name) || fstat(reader->file, &about) != 0)
        return found_damage(reader, cursor);
    if (start > 0 && start >= (uint64_t)about.st_size)
        return false;
    batch_head head;
    if (!read_at(reader, cursor->name, &head, sizeof head, start) || head.mark != BATCH_MARK ||
        head.size != ~head.size_complement || head.size <= sizeof head)
        return found_damage(reader, cursor);
    cursor->offset = start + sizeof head;
    cursor->end = start + head.size;
    peek(reader, cursor);
    return true;
}

cx_status cx_part_read(cx_part_reader *reader, cx_cursor *cursor, cx_record **out, cx_error *err)
{
    *out = NULL;
    uint64_t left = cursor->end - cursor->offset;
    if (left == 0)
        return CX_OK;
    cx_record head;
    if (left < sizeof head || !read_at(reader, cursor->name, &head, sizeof head, cursor->offset) ||
        head.size > left - sizeof head) {
        found_damage(reader, cursor);
        return CX_OK;
    }
    size_t size = sizeof head + head.size;
    CX_TRY(cx_reserve(&reader->record, &reader->capacity, size, 1, err));
    if (!read_at(reader, cursor->name, reader->record, size, cursor->offset) ||
        reader->record->size != head.size ||
        cx_record_checksum(reader->record, reader->salt) != head.checksum) {
        found_damage(reader, cursor);
        return CX_OK;
    }
    cursor->offset += size;
    peek(reader, cursor);
    *out = reader->record;
    return CX_OK;
}
