namespace Qpt.Apparatus;

/// <summary>Another apparatus, whose source or detectors scale all its rows by one unknown factor.</summary>
/// <param name="inner">That apparatus.</param>
/// <param name="guess">The logarithm of the factor, at an unknown of 0.</param>
/// <param name="spread">Its change for a unit of the unknown.</param>
internal sealed class UnknownRate(IApparatus inner, Func<Formula, Term> guess, double spread) : IApparatus
{
    public static readonly Block Rate = new("apparatus.rate", 1);

    public IEnumerable<Block> Blocks => [.. inner.Blocks, Rate];

    public Design Realize(IReadOnlyList<Measurement> rows) => inner.Realize(rows);

    public Term Detect(Formula formula, Term probabilities) =>
        formula.Outer(
            formula.Exp(formula.Sum(formula.Affine(formula[Rate], spread), guess(formula))),
            inner.Detect(formula, probabilities)
        );
}
