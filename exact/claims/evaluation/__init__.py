"""A formula's value at a point: exact where it can be, else a ball with every tail bounded.

Each line imports only from those below it.

    comparison, accuracy                     the verdict on two values, and its digits
    expressions, known                       SymPy's tree and functions
    products, summation, integration,        its operators that bind a variable
      differentiation, limiting,
      laguerre_sums, binding, assumptions
    nested, double_series, majorants         a series inside something else
    quadrature, series,                      one integral or series: by balls, or in closed form
      closed_integrals, closed_sums
    growth, sizes                            bounds on tails that fall fast
    tails, expansions, asymptotics,          slow tails, singular ends and limits
      confluence, power_series
    variables, calculus, compiled            numbers that hold variables
    polynomials, special, functions,         functions of exact numbers
      function_values, balls
"""
