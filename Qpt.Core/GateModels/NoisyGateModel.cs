using Qpt.Forward;
using Qpt.Kernels;
using Qpt.Numerics;
using Qpt.Quantum;
using Qpt.Runtime;

namespace Qpt.GateModels;

/// <summary>
/// One large Kraus operator and many small ones, as a function of unknowns that are all unit normals beforehand.
/// </summary>
/// <remarks>
/// The leading operator is free. The others are random mixtures of the <see cref="ErrorClasses"/> and of anything at
/// all, with weights that fall as a power, and <see cref="PauliFlips"/> with uneven rates are mixed in. The total
/// error, the classes' shares, the power and the unevenness are unknowns too, so the data picks them.
/// </remarks>
internal sealed class NoisyGateModel : IChannelModel
{
    /// <summary>The total error is log-normal about this, and within a factor of 150 of it in 19 gates of 20.</summary>
    private const double TypicalError = 0.02;
    private const double ErrorSpread = 2.5;

    /// <summary>
    /// The spread of the logarithm of a class's share: usually two or three classes hold most of the error.
    /// </summary>
    private const double ShareSpread = 2;

    /// <summary>Added to that logarithm for errors of no class, and for the Pauli flips.</summary>
    private const double AnythingFavour = 1.75;
    private const double FlipFavour = 0.5;

    /// <summary>The spread of the logarithm of the power, which is about 1.</summary>
    private const double PowerSpread = 0.7;

    /// <summary>The logarithms of the Pauli rates scatter by about this.</summary>
    private const double Unevenness = 2;

    /// <summary>The spread of the logarithm of that scatter.</summary>
    private const double UnevennessSpread = 0.6;

    /// <summary>Each further qubit of a Pauli error lowers the logarithm of its rate by about this.</summary>
    private const double WeightPenalty = 1;

    /// <summary>The spread of that penalty.</summary>
    private const double WeightPenaltySpread = 1.5;

    /// <summary>A logit that stands for a rate of zero.</summary>
    private const double Never = -200;

    /// <summary>The quick fit has an unknown rate right to well within this.</summary>
    private const double RateSpread = 0.2;

    /// <summary>
    /// How much of a prior draw is kept beside a quick fit that already says most of what the data can.
    /// </summary>
    private const double Stirring = 0.05;

    private readonly Workspace workspace;
    private readonly IDevice device;
    private readonly GatePrior prior;
    private readonly Formula formula;
    private readonly SymmetricNormalizer normalizer;
    private readonly DeviceVector unknowns;
    private readonly DeviceVector gradients;
    private readonly List<int> groups = [];
    private readonly Term anything;
    private readonly Term logError;
    private readonly Term shareLogits;
    private readonly Term means;

    public NoisyGateModel(Workspace workspace, GatePrior prior)
    {
        this.workspace = workspace;
        this.prior = prior;
        device = workspace.Device;
        formula = new Formula(workspace);
        normalizer = new SymmetricNormalizer(workspace, prior.Data.Design.Inputs);
        int columns = prior.Columns;
        int classes = prior.Errors.Classes.Count + 2;
        int mixtures = 2 * (prior.Anchor.Rows + prior.Errors.Columns.Columns) * columns;
        int flips = prior.FlipTables is null ? 0 : prior.Flips.Count + 2;
        Length = prior.Steps + mixtures + flips + classes + 2 + prior.Patterns.Count + (prior.FitsRate ? 1 : 0);
        unknowns = workspace.Vector(Length);
        gradients = workspace.Vector(Length);

        // The step comes first, where the sampler's dense metric is.
        var step = Unknowns(prior.Steps, kinds: 1);
        anything = Unknowns(2 * prior.Anchor.Rows * columns, kinds: columns);
        logError = Unknowns(1, kinds: 1);
        shareLogits = Unknowns(classes, kinds: classes);
        var error = formula.Exp(formula.Affine(logError, ErrorSpread, Math.Log(TypicalError)));

        // The first share is that of anything at all, and the last that of the Pauli flips.
        double[] usual = [AnythingFavour, .. prior.Errors.Classes.Select(kind => kind.Favour), FlipFavour];
        var errors = formula.Outer(error, formula.Softmax(formula.Affine(shareLogits, ShareSpread, usual)));
        var flipOdds = formula.Linear(errors, (_, share) => share == classes - 1 ? 1 : 0, 0.0);
        var unflipped = formula.Reciprocal(formula.Affine(flipOdds, 1, 1));
        var kraus = Normalized(formula.Sum(Lead(step.Slice(0, prior.LeadSteps)), ErrorColumns(errors)), step);
        var (rates, ofFlips) = Flips(formula.Times(flipOdds, unflipped));
        var predictions = formula.Sum(formula.Outer(unflipped, Sense(kraus)), ofFlips);
        means = AsFrequencies(predictions);
        Observables = [kraus.Value, rates.Value, unflipped.Value];
    }

    public int Length { get; }

    public DeviceVector Fault => normalizer.Fault;

    /// <summary>For each unknown, a number that those which play the same part share.</summary>
    public int[] Groups => [.. groups];

    /// <summary>The Kraus columns, the rates of the flips, and the weight of the columns beside them.</summary>
    public DeviceVector[] Observables { get; }

    public void Predict(DeviceVector point, DeviceVector means)
    {
        device.Copy(point, unknowns);

        formula.Evaluate();
        device.Copy(this.means.Value, means);
    }

    public void PullBack(DeviceVector slopes, DeviceVector gradient)
    {
        device.Copy(slopes, means.Gradient);
        formula.Differentiate();
        device.Copy(gradients, gradient);
    }

    /// <summary>
    /// The quick fit's gate, with errors of its size that are drawn from the prior, so that chains start apart.
    /// </summary>
    /// <param name="random">The chain's stream.</param>
    /// <param name="keepsErrors">
    /// Starts from the quick fit's own errors instead, which much data would take long to find again.
    /// </param>
    public double[] Start(SeededRandom random, bool keepsErrors)
    {
        double[] point = new double[Length];
        random.FillGaussian(point.AsSpan(prior.Steps));
        Span<double> Part(Term term) => point.AsSpan(term.Value.Offset, term.Length);
        Part(logError)[0] = Math.Log(prior.Error / TypicalError) / ErrorSpread;
        foreach (ref double logit in Part(shareLogits))
            logit /= 2;
        point.AsSpan(Length - prior.Patterns.Count - (prior.FitsRate ? 1 : 0)).Clear();
        if (!keepsErrors)
            return point;

        // All but a little of the error goes to the first class, at a power of 1.
        point.AsSpan(logError.Value.Offset + 1).Clear();
        Part(shareLogits)[0] = Math.Log(shareLogits.Length / Stirring) / ShareSpread;
        double harmonic = Enumerable.Range(1, prior.Columns - 1).Sum(k => 1.0 / k);
        var fitted = (prior.Map.Order <= Limits.DenseOrder ? prior.Map.Expanded() : prior.Map).Columns;
        double lead = fitted.LeadingColumns(1).SquaredNorm();

        // Random operators stand in for the errors that there are no columns for.
        double kept = (fitted.LeadingColumns(Math.Min(prior.Columns, fitted.Columns)).SquaredNorm() / lead) - 1;
        double stirring = Math.Sqrt(Math.Max(Stirring * Stirring, 1 - (kept / prior.Error)));
        var units = Part(anything);
        for (int index = 0; index < units.Length; index++)
        {
            var (line, k) = Math.DivRem(index, prior.Columns);
            double scale = Math.Sqrt(k * harmonic * 2 * fitted.Rows / (prior.Error * lead));
            units[index] =
                (stirring * units[index]) + (k < fitted.Columns ? scale * fitted.Data[(line * fitted.Columns) + k] : 0);
        }

        return point;
    }

    /// <summary>The next unknowns, which take turns among this many groups.</summary>
    private Term Unknowns(int length, int kinds)
    {
        int start = groups.Count;
        int first = start == 0 ? 0 : groups.Max() + 1;
        groups.AddRange(Enumerable.Range(0, length).Select(index => first + (index % kinds)));
        return new Term(unknowns.Slice(start, length), gradients.Slice(start, length));
    }

    /// <summary>The leading operator in the first column, and zeros in the others.</summary>
    private Term Lead(Term step)
    {
        var lead = prior.Rotations is { } rotations
            ? formula.Linear(step, rotations, prior.Anchor.Data)
            : formula.Affine(step, prior.StepScale, prior.Anchor.Data);
        return formula.Outer(lead, formula.Constant([1, .. new double[prior.Columns - 1]]));
    }

    /// <summary>Zeros in the first column and any hidden one, and the operators of error in the others.</summary>
    private Term ErrorColumns(Term errors)
    {
        int columns = prior.Columns;
        var power = formula.Exp(formula.Affine(Unknowns(1, kinds: 1), PowerSpread));
        var weights = formula.Softmax(
            formula.Linear(power, (k, _) => -Math.Log(k + 1), new double[columns - 1 - prior.Hidden])
        );
        var sizes = formula.Linear(formula.Root(weights), (column, k) => column == k + 1 ? 1 : 0, new double[columns]);
        Term Mixture(Term units, Func<int, int, double> variance)
        {
            var spreads = formula.Root(formula.Linear(errors, variance, new double[units.Length / columns]));
            return formula.Times(units, formula.Outer(spreads, sizes));
        }

        // Real parts come first and then imaginary ones, and each takes half of an operator's variance.
        var classes = prior.Errors.Classes;
        int operators = prior.Errors.Columns.Columns;
        double Known(int line, int share) =>
            share > 0 && share <= classes.Count && classes[share - 1].Members.Contains(line % operators)
                ? 0.5 / classes[share - 1].Members.Length
                : 0;
        var known = formula.Product(
            prior.Errors.Columns,
            Mixture(Unknowns(2 * operators * columns, kinds: columns), Known)
        );
        return formula.Sum(known, Mixture(anything, (_, share) => share == 0 ? 0.5 / prior.Anchor.Rows : 0));
    }

    /// <summary>The rates of the flips, which add up to the total, and what they give for each row.</summary>
    private (Term Rates, Term Predictions) Flips(Term total)
    {
        if (prior.FlipTables is not var (forward, backward))
        {
            var even = formula.Outer(total, formula.Constant(prior.Flips.EvenRates()));
            return (even, formula.Outer(total, formula.Constant(prior.Flips.EvenMeans(prior.Data.Design))));
        }

        var rates = formula.Outer(total, FlipShares());
        return (rates, SenseFlips(rates, workspace.Sparse(forward), workspace.Sparse(backward)));
    }

    private Term FlipShares()
    {
        var flips = prior.Flips;
        int[] weights = [.. Enumerable.Range(0, flips.Count).Select(index => Pauli.Of(index % flips.Strings).Weight)];
        double[] usual = Array.ConvertAll(weights, weight => weight == 0 ? Never : -WeightPenalty * weight);
        var byWeight = formula.Linear(Unknowns(1, kinds: 1), (flip, _) => -WeightPenaltySpread * weights[flip], usual);
        var unevenness = formula.Exp(formula.Affine(Unknowns(1, kinds: 1), UnevennessSpread, Math.Log(Unevenness)));
        return formula.Softmax(formula.Sum(byWeight, formula.Outer(unevenness, Unknowns(flips.Count, kinds: 1))));
    }

    /// <summary>
    /// The columns as the detectors see them. Those of a leaky gate are relative to the quick fit's success.
    /// </summary>
    private Term Normalized(Term raw, Term step)
    {
        if (prior.Leak is not { } leak)
            return prior.IsLossy ? raw : TracePreserving(raw);

        var lost = leak.Column(formula, step.Slice(prior.LeadSteps, leak.Steps));
        var all = formula.Sum(raw, formula.Outer(lost, formula.Constant([.. new double[prior.Columns - 1], 1])));
        double Visible(int entry) => entry % prior.Columns == prior.Columns - 1 ? 0 : 1 / Math.Sqrt(leak.Success);
        return formula.Times(
            TracePreserving(all),
            formula.Constant([.. Enumerable.Range(0, raw.Length).Select(Visible)])
        );
    }

    private Term TracePreserving(Term raw)
    {
        var source = AsFactor(raw.Value);
        return formula.Step(
            raw.Length,
            result => normalizer.Normalize(source, AsFactor(result)),
            (
                raw,
                Formula.Overwriting(y =>
                    normalizer.PullBack(source, AsFactor(y.Value), AsFactor(y.Gradient), AsFactor(raw.Gradient))
                )
            )
        );
    }

    private Term Sense(Term kraus)
    {
        var sensing = new KrausSensing(workspace, prior.Data.Design);
        return formula.Chain(
            kraus,
            prior.Data.Count,
            result => sensing.Predict(AsFactor(kraus.Value), result),
            slopes => sensing.Gradient(AsFactor(kraus.Value), slopes, AsFactor(kraus.Gradient))
        );
    }

    private Term SenseFlips(Term rates, DeviceSparseMatrix table, DeviceSparseMatrix transposed)
    {
        DeviceMatrix Square(double[] entries) =>
            workspace.Vector(entries).AsReal((int)Math.Sqrt(entries.Length), (int)Math.Sqrt(entries.Length));
        var walsh = new KroneckerProduct(workspace, [.. prior.Flips.WalshFactors().Select(Square)], rates.Length);
        var factors = formula.Chain(
            rates,
            rates.Length,
            result => walsh.Apply(rates.Value, result),
            slopes => walsh.Apply(slopes, rates.Gradient)
        );

        return formula.Chain(
            factors,
            prior.Data.Count,
            result => device.Multiply(table, factors.Value, 1, result),
            slopes => device.Multiply(transposed, slopes, 1, factors.Gradient)
        );
    }

    /// <summary>Applies the rate, and whatever is uncertain about the apparatus. Their unknowns come last.</summary>
    private Term AsFrequencies(Term predictions)
    {
        var patterns = prior.Patterns;
        if (patterns.Count > 0)
        {
            var settings = Unknowns(patterns.Count, kinds: patterns.Count);
            predictions = formula.Sum(
                predictions,
                formula.Linear(settings, (row, k) => patterns[k][row], new double[predictions.Length])
            );
        }

        if (prior.FitsRate)
            predictions = formula.Outer(formula.Exp(formula.Affine(Unknowns(1, kinds: 1), RateSpread)), predictions);
        return formula.Affine(predictions, prior.Gain, prior.Data.Shift);
    }

    private DeviceMatrix AsFactor(DeviceVector entries) => entries.AsComplex(prior.Anchor.Rows, prior.Columns);
}
