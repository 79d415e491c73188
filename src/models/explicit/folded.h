/* Bands on an axis of 14 bits, so that the vector kernel needs only 16 bits a path.
 *
 * The landmarks are the ends of the bands and the targets of moves that are no shifts. In a burst
 * of steps a path shifts by at most `reach`, so one that starts farther than that from any landmark
 * cannot tell where it is. Each long gap between landmarks is therefore cut down to six reaches;
 * such a path is put in its middle, and afterwards its net shift is added to where it was. */
#ifndef CX_MODELS_EXPLICIT_FOLDED_H
#define CX_MODELS_EXPLICIT_FOLDED_H

#include "models/explicit/bands.h"

/* What the kernel holds in its registers. */
enum { CX_FOLDED_BANDS = 16, CX_FOLDED_EVENTS = 16 };

/* As CX_MOVE_TO. */
enum { CX_FOLDED_MOVE_TO = 0x8000 };

/* A number for each event. */
typedef struct cx_by_event {
    uint16_t at[CX_FOLDED_EVENTS];
} cx_by_event;

/* A place that some event takes lower than it takes the place before. Within a band none does, so
 * the image of an interval has its ends among the images of its own ends and of these. */
typedef struct cx_descent {
    uint16_t place;
    cx_by_event before, after; /* the images of place - 1 and of place */
} cx_descent;

typedef struct cx_folded {
    uint32_t events, bands, descents;
    cx_by_event last_lead; /* the leading bits of each event's last word */
    uint16_t first[CX_FOLDED_BANDS];
    cx_by_event moves[CX_FOLDED_BANDS];
    cx_descent descent[CX_FOLDED_BANDS];

    uint64_t burst; /* UINT64_MAX if the ranks fit as they are */
    uint32_t reach;
    uint32_t landmarks;
    uint64_t landmark_rank[CX_FOLDED_BANDS * (CX_FOLDED_EVENTS + 2)];
    uint64_t landmark_place[CX_FOLDED_BANDS * (CX_FOLDED_EVENTS + 2)];
} cx_folded;

/* Returns false if there are too many bands or events, or shifts too long for useful bursts.
 * Descents are listed only for an `envelope`. */
bool cx_folded_init(cx_folded *folded, const cx_step_table *table, const cx_bands *bands,
                    bool envelope);

uint16_t cx_fold(const cx_folded *folded, uint32_t rank);

/* The rank of a path that was folded from rank `start` and has come to `place` within a burst. */
uint32_t cx_unfold(const cx_folded *folded, uint16_t place, uint32_t start);

#endif
