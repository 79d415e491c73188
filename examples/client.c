/* cc client.c $(pkg-config --cflags --libs coalex) */
#include <coalex/coalex.h>
#include <stdio.h>

int main(void)
{
    const double matrix[] = {0.5, 0.5, 1.0, 0.0};
    static int32_t states[100000];
    cx_error err = {0};
    cx_model *model = NULL;
    cx_sampler *sampler = NULL;
    if (cx_model_from_matrix(2, matrix, NULL, &model, &err) ||
        cx_sampler_new(model, NULL, &sampler, &err) ||
        cx_sample(sampler, 1, 0, 100000, &(cx_draws){.states = states}, &err)) {
        fprintf(stderr, "%s\n", err.message);
        return 1;
    }
    int ones = 0;
    for (int i = 0; i < 100000; i++)
        ones += states[i];
    printf("%s: P(state 1) is about %g\n", cx_method_name(cx_sampler_method(sampler)), ones / 1e5);
    cx_sampler_free(sampler);
    cx_model_free(model);
}
