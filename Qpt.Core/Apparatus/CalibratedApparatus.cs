namespace Qpt.Apparatus;

/// <summary>An apparatus whose errors are known to within a calibration's, taken to first order.</summary>
internal sealed class CalibratedApparatus : IApparatus
{
    private readonly KnownApparatus centre;
    private readonly double[][] responses;
    private readonly Block deviations;

    /// <param name="errors">The errors, which have at least one <see cref="SpamModel.Deviations"/>.</param>
    /// <param name="predict">What the gate, as far as it is known, gives for the sorted rows in an apparatus.</param>
    public CalibratedApparatus(SpamModel errors, Func<IApparatus, double[]> predict)
    {
        centre = new KnownApparatus(errors);
        double[] usual = predict(centre);
        double[] Response(SpamModel moved) => [.. predict(new KnownApparatus(moved)).Zip(usual, (a, b) => a - b)];
        responses = [.. errors.Deviations().Select(Response)];
        deviations = new Block("apparatus.errors", responses.Length, index => index);
    }

    public IEnumerable<Block> Blocks => [deviations];

    public Design Realize(IReadOnlyList<Measurement> rows) => centre.Realize(rows);

    public Term Detect(Formula formula, Term probabilities) =>
        formula.Sum(
            probabilities,
            formula.Linear(formula[deviations], (row, k) => responses[k][row], new double[probabilities.Length])
        );
}
