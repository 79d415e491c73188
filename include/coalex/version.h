#ifndef COALEX_VERSION_H
#define COALEX_VERSION_H

#define CX_VERSION "1.0.0"

/* Raised whenever a model, method and seed give other samples than before. */
#define CX_STREAM_VERSION 1

#endif
