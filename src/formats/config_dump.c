/* From the nodes of a config to YAML text. */
#include "formats/config_tree.h"

#include "core/bytes.h"

#include <stdlib.h>
#include <yaml.h>

static int collect(void *bytes, unsigned char *data, size_t size)
{
    cx_bytes_put(bytes, data, size);
    return !((cx_bytes *)bytes)->failed;
}

static bool emit_text(yaml_emitter_t *emitter, const char *text)
{
    yaml_event_t event;
    return yaml_scalar_event_initialize(&event, NULL, NULL, (yaml_char_t *)text, -1, 1, 1,
                                        *text ? YAML_ANY_SCALAR_STYLE
                                              : YAML_DOUBLE_QUOTED_SCALAR_STYLE) &&
           yaml_emitter_emit(emitter, &event);
}

static bool emit_node(yaml_emitter_t *emitter, const cx_node *node)
{
    const char *absolute = cx_tree_of(node)->absolute;
    if (node->kind == CX_SCALAR)
        return emit_text(emitter, absolute ? absolute : node->text);

    yaml_event_t event;
    bool map = node->kind == CX_MAP;
    bool flat = node->count > 0 && node->items[0]->kind == CX_SCALAR;
    bool ok =
        map ? yaml_mapping_start_event_initialize(&event, NULL, NULL, 1, YAML_ANY_MAPPING_STYLE)
            : yaml_sequence_start_event_initialize(
                  &event, NULL, NULL, 1, flat ? YAML_FLOW_SEQUENCE_STYLE : YAML_ANY_SEQUENCE_STYLE);
    ok = ok && yaml_emitter_emit(emitter, &event);
    for (size_t k = 0; ok && k < node->count; k++)
        ok =
            (!map || emit_text(emitter, node->items[k]->key)) && emit_node(emitter, node->items[k]);
    return ok &&
           (map ? yaml_mapping_end_event_initialize(&event)
                : yaml_sequence_end_event_initialize(&event)) &&
           yaml_emitter_emit(emitter, &event);
}

static bool emit_document(yaml_emitter_t *emitter, const cx_node *node)
{
    yaml_event_t event;
    return yaml_stream_start_event_initialize(&event, YAML_UTF8_ENCODING) &&
           yaml_emitter_emit(emitter, &event) &&
           yaml_document_start_event_initialize(&event, NULL, NULL, NULL, 1) &&
           yaml_emitter_emit(emitter, &event) && emit_node(emitter, node) &&
           yaml_document_end_event_initialize(&event, 1) && yaml_emitter_emit(emitter, &event) &&
           yaml_emitter_flush(emitter);
}

cx_status cx_node_dump(const cx_node *node, char **out, cx_error *err)
{
    cx_bytes bytes = {0};
    yaml_emitter_t emitter;
    if (!yaml_emitter_initialize(&emitter))
        return cx_fail(err, CX_NO_MEMORY, "out of memory");
    yaml_emitter_set_output(&emitter, collect, &bytes);
    yaml_emitter_set_unicode(&emitter, 1);
    yaml_emitter_set_width(&emitter, -1);
    bool ok = emit_document(&emitter, node);
    yaml_emitter_delete(&emitter);
    cx_bytes_put(&bytes, "", 1);
    if (ok && !bytes.failed) {
        *out = (char *)bytes.data;
        return CX_OK;
    }
    free(bytes.data);
    if (bytes.failed)
        return cx_fail(err, CX_NO_MEMORY, "out of memory");
    return cx_node_fail(node, err, "a path or value is not UTF-8, so it cannot be recorded");
}
