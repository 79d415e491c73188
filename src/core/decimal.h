/* A double as text that reads back exactly. */
#ifndef CX_CORE_DECIMAL_H
#define CX_CORE_DECIMAL_H

typedef struct cx_decimal {
    char text[32];
} cx_decimal;

/* The shortest of 15 to 17 digits that reads back, so that 0.1 stays 0.1. */
cx_decimal cx_decimal_of(double value);

#endif
