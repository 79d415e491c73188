#include "formats/number.h"

#include "core/memory.h"
#include "formats/text.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WORD_DIGITS = 19, LARGEST_EXPONENT = 5000, EXACT_POWERS = 27 };

/* An integer, written between `start` and `end` with perhaps a decimal mark, times 10^place. */
typedef struct decimal {
    const char *start, *end;
    uint64_t integer; /* valid up to WORD_DIGITS digits */
    int digits, place;
    bool negative;
    bool clamped; /* the exponent is beyond any use, and was cut down */
} decimal;

typedef struct written {
    decimal top, bottom;
    bool fraction;
} written;

static const char *scan_digits(const char *next, decimal *number)
{
    if (number->digits == 0)
        while (*next == '0')
            next++;
    const char *first = next;
    uint64_t integer = number->integer;
    for (; cx_is_digit(*next); next++)
        integer = 10 * integer + (uint64_t)(*next - '0');
    number->integer = integer;
    number->digits += (int)(next - first);
    return next;
}

static const char *scan_exponent(const char *next, decimal *number)
{
    bool negative = *next == '-';
    next += negative || *next == '+';
    if (!cx_is_digit(*next))
        return NULL;
    int exponent = 0;
    for (; cx_is_digit(*next); next++)
        exponent = CX_MIN(10 * exponent + (*next - '0'), LARGEST_EXPONENT);
    number->clamped = exponent == LARGEST_EXPONENT;
    number->place += negative ? -exponent : exponent;
    return next;
}

/* Returns where the decimal ends, or NULL if there is none. */
static const char *scan_decimal(const char *next, decimal *number)
{
    *number = (decimal){.negative = *next == '-'};
    next += number->negative || *next == '+';
    number->start = next;
    next = scan_digits(next, number);
    bool any = next > number->start;
    if (*next == '.' || (*next == ',' && any && cx_is_digit(next[1]))) {
        const char *first = next + 1;
        next = scan_digits(first, number);
        number->place = (int)(first - next);
        any = any || next > first;
    }
    number->end = next;
    if (!any || next - number->start > CX_LONGEST_NUMBER)
        return NULL;
    bool exponent = *next == 'e' || *next == 'E' ||
                    ((*next == 'D' || *next == 'd') && (next[1] == '-' || next[1] == '+'));
    return exponent ? scan_exponent(next + 1, number) : next;
}

static bool scan(const char *text, written *number)
{
    number->fraction = false;
    const char *next = scan_decimal(cx_skip_blanks(text), &number->top);
    if (!next || !*next)
        return next != NULL;
    next = cx_skip_blanks(next);
    if (*next == '/') {
        number->fraction = true;
        next = scan_decimal(cx_skip_blanks(next + 1), &number->bottom);
    } else if (*next == '%') {
        number->top.place -= 2;
        next++;
    }
    return next && !*cx_skip_blanks(next);
}

/* Copies the sign and the digits, and returns their end. */
static char *copy_integer(const decimal *number, char *out)
{
    if (number->negative)
        *out++ = '-';
    for (const char *c = number->start; c < number->end; c++)
        if (cx_is_digit(*c))
            *out++ = *c;
    *out = '\0';
    return out;
}

/* Up to 19 digits and powers up to 10^27 are exact in a 64-bit significand, so two operations land
 * within 2^-63 of the true value. If all that is so near rounds to one double, that is the answer.
 * It is for all but about one number in a hundred, at a fraction of the cost of strtod(). */
static bool round_quickly(const decimal *number, double *out)
{
    static const long double powers[EXACT_POWERS + 1] = {
        1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,  1e7L,  1e8L,  1e9L,
        1e10L, 1e11L, 1e12L, 1e13L, 1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L,
        1e20L, 1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};
    int size = abs(number->place);
    if (LDBL_MANT_DIG < 64 || number->digits > WORD_DIGITS || size > 2 * EXACT_POWERS)
        return false;
    long double value = (long double)number->integer;
    for (; size > 0; size -= EXACT_POWERS) {
        long double power = powers[CX_MIN(size, EXACT_POWERS)];
        value = number->place < 0 ? value / power : value * power;
    }
    long double margin = value * 0x1p-62L;
    double low = (double)(value - margin), high = (double)(value + margin);
    *out = number->negative ? -low : low;
    return low == high;
}

static double round_decimal(const decimal *number)
{
    double value = 0;
    if (number->digits == 0 || round_quickly(number, &value))
        return value;
    /* Without a decimal mark, strtod() reads the same in every locale. */
    char plain[CX_LONGEST_NUMBER + 16];
    snprintf(copy_integer(number, plain), 14, "e%d", number->place);
    return strtod(plain, NULL);
}

static void decimal_to_rational(const decimal *number, mpq_t out)
{
    char plain[CX_LONGEST_NUMBER + 2];
    copy_integer(number, plain);
    mpz_set_str(mpq_numref(out), plain, 10);
    mpz_ui_pow_ui(mpq_denref(out), 10, number->digits ? (unsigned long)abs(number->place) : 0);
    if (number->place > 0) {
        mpz_mul(mpq_numref(out), mpq_numref(out), mpq_denref(out));
        mpz_set_ui(mpq_denref(out), 1);
    }
    mpq_canonicalize(out);
}

static void to_rational(const written *number, mpq_t out)
{
    decimal_to_rational(&number->top, out);
    if (number->fraction) {
        mpq_t bottom;
        mpq_init(bottom);
        decimal_to_rational(&number->bottom, bottom);
        mpq_div(out, out, bottom);
        mpq_clear(bottom);
    }
}

/* GMP rounds towards zero; this takes the next double instead where it is nearer. */
static double round_rational(const mpq_t exact)
{
    double inner = mpq_get_d(exact), outer = nextafter(inner, mpq_sgn(exact) * HUGE_VAL);
    if (!isfinite(inner) || !isfinite(outer))
        return HUGE_VAL;
    mpq_t middle, other;
    mpq_inits(middle, other, NULL);
    mpq_set_d(middle, inner);
    mpq_set_d(other, outer);
    mpq_add(middle, middle, other);
    mpq_div_2exp(middle, middle, 1);
    int side = mpq_cmp(exact, middle) * mpq_sgn(exact);
    mpq_clears(middle, other, NULL);
    return side > 0 ? outer : side < 0 ? inner : inner + (outer - inner) / 2;
}

static bool is_small_integer(const decimal *number)
{
    return number->place == 0 && number->digits <= DBL_DIG;
}

static double round_fraction(const written *number)
{
    if (number->top.digits == 0 || number->bottom.digits == 0)
        return number->bottom.digits == 0 ? HUGE_VAL : 0;
    if (number->top.clamped || number->bottom.clamped)
        return HUGE_VAL;
    if (is_small_integer(&number->top) && is_small_integer(&number->bottom))
        return round_decimal(&number->top) / round_decimal(&number->bottom);
    mpq_t exact;
    mpq_init(exact);
    to_rational(number, exact);
    double value = round_rational(exact);
    mpq_clear(exact);
    return value;
}

static bool evaluate(const written *number, double *out)
{
    *out = number->fraction ? round_fraction(number) : round_decimal(&number->top);
    return isfinite(*out) && (*out != 0 || number->top.digits == 0);
}

bool cx_number_parse(const char *text, cx_number *out)
{
    written number;
    double value;
    if (!scan(text, &number) || !evaluate(&number, &value))
        return false;
    if (out)
        *out = (cx_number){value, number.top.place, number.top.digits, number.fraction};
    return true;
}

bool cx_number_exact(const char *text, mpq_t out)
{
    written number;
    double value;
    if (!scan(text, &number) || !evaluate(&number, &value))
        return false;
    to_rational(&number, out);
    return true;
}

double cx_number_doubt(const cx_number *number)
{
    enum { FEW = 4, MANY = 10 };
    static const double denominators[] = {7, 9, 12};
    if (number->fraction || number->place >= 0 || number->digits < FEW)
        return 0;
    double size = fabs(number->value), half_unit = pow(10, number->place) / 2;

    /* Zeros that pad a short decimal, as in 0.2500000000, and short binary fractions are exact. */
    double shortened = size / pow(10, number->place + CX_MAX(number->digits - MANY + 1, 0));
    bool is_short = fabs(shortened - round(shortened)) <= 2 * DBL_EPSILON * shortened;
    if (number->digits >= MANY && ldexp(size, 24) == round(ldexp(size, 24)) &&
        number->digits <= DBL_DIG)
        return 0;
    if (!is_short || number->digits > DBL_DIG)
        return fmax(half_unit, 4 * DBL_EPSILON * size);
    for (size_t k = 0; k < CX_COUNT(denominators); k++) {
        double miss = fabs(size - round(size * denominators[k]) / denominators[k]);
        if (miss > DBL_EPSILON * size && miss <= 2 * half_unit)
            return fmax(half_unit, miss);
    }
    return 0;
}

static bool whole_by_rational(const char *text, uint64_t *out)
{
    if (strpbrk(text, ",/%"))
        return false;
    mpq_t exact;
    mpq_init(exact);
    bool whole = cx_number_exact(text, exact) && mpz_cmp_ui(mpq_denref(exact), 1) == 0 &&
                 mpz_fits_ulong_p(mpq_numref(exact));
    if (whole)
        *out = mpz_get_ui(mpq_numref(exact));
    mpq_clear(exact);
    return whole;
}

bool cx_number_whole(const char *text, uint64_t *out)
{
    uint64_t value = 0;
    const char *next = text;
    for (; cx_is_digit(*next); next++)
        value = 10 * value + (uint64_t)(*next - '0');
    if (!*next && next > text && next - text <= WORD_DIGITS) {
        *out = value;
        return true;
    }
    cx_number number;
    if (!cx_number_parse(text, &number) || number.value < 0 || number.value != floor(number.value))
        return false;
    return whole_by_rational(text, out);
}

bool cx_number_is_grouped(const char *text, char mark)
{
    text += *text == '-';
    size_t lead = 0;
    while (lead < 3 && cx_is_digit(text[lead]))
        lead++;
    if (lead == 0 || *text == '0' || text[lead] != mark)
        return false;
    text += lead + 1;
    return cx_is_digit(text[0]) && cx_is_digit(text[1]) && cx_is_digit(text[2]) && !text[3];
}

void cx_append_range(cx_error *err, double low, double high)
{
    if (low > 0 && low <= DBL_MIN)
        cx_error_append(err, "; it must be positive");
    else if (low > -DBL_MAX)
        cx_error_append(err, "; it must be at least %g", low);
    if (high < DBL_MAX)
        cx_error_append(err, low > -DBL_MAX ? " and at most %g" : "; it must be at most %g", high);
}

static const char not_a_number[] = "is not a number";

const char *cx_number_fault(const char *text)
{
    static const char *const missing[] = {"nan", "-nan", ".nan", "na", "n/a", "#n/a", "null", NULL};
    static const char *const infinite[] = {"inf", ".inf", "infinity", NULL};
    written number;
    double value;
    if (cx_is_one_of(text, missing))
        return "is not a number but a missing value (NaN)";
    if (cx_is_one_of(text + (*text == '-' || *text == '+'), infinite))
        return "is not a finite number";
    if (!scan(text, &number) || evaluate(&number, &value))
        return not_a_number;
    if (number.fraction && number.bottom.digits == 0)
        return "divides by zero";
    return value == 0 ? "is too small for double precision" : "is too large for double precision";
}

bool cx_number_failed(const char *text)
{
    return (*text == '#' && !cx_is_comment(text)) || cx_number_fault(text) != not_a_number;
}

cx_status cx_number_read(const char *text, const char *path, long line, cx_number *out,
                         cx_error *err)
{
    if (cx_number_parse(text, out))
        return CX_OK;
    return cx_fail_at(err, path, line, "'%.60s' %s", text, cx_number_fault(text));
}
