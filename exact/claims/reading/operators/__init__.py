"""Claims about operators and matrices, reduced to claims about numbers.

The reduction is trusted: a result that rests on it says so in `uses`.

matrices        a claim about matrices into one for each entry
scalars         the numbers beside the operators, and what is known about them
exponentials    the kernel of exp(quadratic form), with the branch of its square root
kernels         any operator into its Bargmann kernel
coefficients    a kernel's Taylor coefficients, at symbolic orders
goals           two kernels into the scalar claims that make them equal
deciding        the cases, the points, the verdict and the counterexample
"""
