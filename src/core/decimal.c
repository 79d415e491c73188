#include "core/decimal.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>

cx_decimal cx_decimal_of(double value)
{
    cx_decimal decimal;
    int digits = DBL_DIG;
    do
        snprintf(decimal.text, sizeof decimal.text, "%.*g", digits, value);
    while (digits++ < DBL_DECIMAL_DIG && strtod(decimal.text, NULL) != value);
    return decimal;
}
