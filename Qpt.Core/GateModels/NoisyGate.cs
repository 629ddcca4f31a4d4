namespace Qpt.GateModels;

/// <summary>
/// One large Kraus operator and many small ones, as a function of unknowns that are all unit normals beforehand.
/// </summary>
/// <remarks>
/// The leading operator is free. The others are random mixtures of the <see cref="ErrorClasses"/> and of anything at
/// all, with weights that fall as a power, and <see cref="PauliFlips"/> with uneven rates are mixed in. The total
/// error, the classes' shares, the power and the unevenness are unknowns too, so the data picks them.
/// docs/method.md has the formulas.
/// </remarks>
internal sealed class NoisyGate : IGateModel
{
    /// <summary>The error that shows is log-normal about this, and within a factor of 150 in 19 gates of 20.</summary>
    private const double TypicalError = 0.02;
    private const double ErrorSpread = 2.5;

    /// <summary>The spread of the logarithm of a class's share: usually a few classes hold most of the error.</summary>
    private const double ShareSpread = 1.5;

    /// <summary>Added to that logarithm for errors of no class and for flips, with their wider spreads.</summary>
    private const double AnythingFavour = 4;
    private const double AnythingSpread = 4.5;
    private const double FlipFavour = 4;
    private const double FlipSpread = 2.5;

    /// <summary>The spread of a level that all the phase errors share, so that they may be all of the error.</summary>
    private const double PhaseSpread = 4;

    /// <summary>An error that the settings see less than this counts as seen so much, which bounds its size.</summary>
    private const double LeastVisible = 0.01;
    private const double MostVisible = 3;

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

    /// <summary>
    /// How much of a prior draw is kept beside a quick fit that already says most of what the data can.
    /// </summary>
    private const double Stirring = 0.05;

    /// <summary>The least weight of errors to start from, and the most.</summary>
    private const double LeastError = 5e-4;
    private const double LargestError = 0.97;

    /// <summary>Columns come in whole vectors of this many.</summary>
    public const int UsualColumns = 8;
    private const int MostColumns = 32;

    /// <summary>While the leading operator has this weight, more columns add nothing beside the flips.</summary>
    private const double SmallErrors = 0.9;

    /// <summary>Where the whole error makes this many counts in a row, even its faint operators show.</summary>
    private const double ManyCounts = 1000;

    /// <summary>A quick fit may miss errors that make up to so many counts in a row, and weigh so much.</summary>
    private const double MissedCounts = 30;
    private const double MostMissed = 0.05;

    /// <summary>
    /// Chains start with the phases' level this high, so far as the quick fit may have missed errors, and with this
    /// share of the possible error.
    /// </summary>
    private const double FirstPhaseLevel = 1.5;
    private const double FirstSize = 0.3;

    private static readonly Block Size = new("gate.errorSize", 1);
    private static readonly Block Power = new("gate.errorPower", 1);
    private static readonly Block FlipPenalty = new("gate.flipPenalty", 1);
    private static readonly Block FlipScatter = new("gate.flipScatter", 1);

    private readonly ChoiFactor map;
    private readonly double success;
    private readonly LeadPrior lead;
    private readonly LossPrior? loss;
    private readonly ErrorClasses classes;
    private readonly double[] visible;
    private readonly Block anything;
    private readonly Block shares;
    private readonly Block mixtures;
    private readonly Block? flipRates;

    /// <param name="fit">The quick fit.</param>
    /// <param name="trials">The counts that a certain outcome gives in a typical row.</param>
    /// <param name="longest">The most times that a row applies the gate, which multiplies its errors.</param>
    /// <param name="hasUnevenFlips">Whether each flip has a rate of its own.</param>
    /// <param name="visibilities">How much the settings see of each of some operators; 1 for a typical one.</param>
    public NoisyGate(
        KrausPoint fit,
        double trials,
        int longest,
        bool hasUnevenFlips,
        Func<HostMatrix, double[]> visibilities
    )
    {
        map = fit.Map().Canonical();
        success = fit.Trace;
        lead = new LeadPrior(map, isRepeated: longest > 1);
        loss = fit.IsLossy ? new LossPrior(map, success, lead.IsUnitary) : null;
        classes = new ErrorClasses(lead.Centre, lead.IsUnitary);
        double[] seen = visibilities(classes.Columns);
        double Visible(ErrorClass kind) =>
            Math.Clamp(kind.Members.Average(member => seen[member]), LeastVisible, MostVisible);
        visible = [1, .. classes.Classes.Select(Visible), 1];
        Flips = new PauliFlips(lead.Nearest);

        double weight = map.Spectrum()[0];
        Error = (1 / Math.Clamp(weight, 1 - LargestError, 1 - (LeastError / longest))) - 1;
        PossibleError = Error + (Math.Min(MostMissed, MissedCounts / trials) / longest);
        int least = weight < SmallErrors || Error * trials * longest > ManyCounts ? 2 : 1;
        int vectors = Math.Max(least, 1 + ((fit.Rank - 1) / UsualColumns));
        Columns = Math.Min(Math.Clamp(map.Order + fit.Hidden, 4, MostColumns), UsualColumns * vectors);
        anything = new Block("gate.anyErrors", 2 * map.Order * Columns, index => index % Columns);
        shares = new Block("gate.errorShares", classes.Classes.Count + 2, index => index);
        int known = classes.Columns.Columns * Columns;
        mixtures = new Block("gate.classErrors", 2 * known, index => index % known);
        flipRates = hasUnevenFlips ? new Block("gate.flipRates", Flips.Count) : null;
    }

    /// <summary>The level of the phase errors. If it falls before a chain finds them, they stay unfound.</summary>
    public static Block PhaseLevel { get; } = new("gate.phaseLevel", 1);

    /// <summary>The weight of the quick fit's errors, relative to its leading operator.</summary>
    public double Error { get; }

    /// <summary>That weight, and what the quick fit may have missed.</summary>
    public double PossibleError { get; }

    /// <summary>The number of Kraus operators, with the leading one and any hidden one.</summary>
    public int Columns { get; }

    /// <summary>The leading operator at unknowns of zero.</summary>
    public HostMatrix Centre => lead.Centre;

    public PauliFlips Flips { get; }

    public IEnumerable<Block> Blocks =>
        [
            lead.Step,
            .. loss?.Blocks ?? [],
            Size,
            PhaseLevel,
            shares,
            anything,
            Power,
            mixtures,
            .. flipRates is null ? [] : new[] { FlipPenalty, FlipScatter, flipRates },
        ];

    public GateTerms Build(Formula formula)
    {
        var errors = Errors(formula);
        var odds = formula.Linear(errors, (part, share) => part == 1 && share == shares.Length - 1 ? 1 : 0, 1, 0);
        var weights = formula.Normalized(odds);

        var raw = formula.Sum(InColumn(formula, lead.Build(formula), 0), ErrorColumns(formula, errors));
        if (loss is not null)
        {
            raw = formula.Sum(raw, InColumn(formula, loss.Build(formula), Columns - 1));
            weights = formula.Times(weights, formula.Constant([1, success]));
        }

        var normalizer = new SymmetricNormalizer(formula.Workspace, map.Inputs);
        var kraus = normalizer.Build(formula, raw, map.Order);
        return new GateTerms(
            loss is null ? kraus : HiddenOperator.Drop(formula, kraus, Columns),
            weights,
            flipRates is null ? null : FlipShares(formula, formula[flipRates]),
            normalizer.Fault
        );
    }

    /// <summary>
    /// The quick fit's gate, with errors of its size that are drawn from the prior, so that chains start apart.
    /// </summary>
    /// <param name="layout">It holds the <see cref="Blocks"/>. Any other unknowns start at zero.</param>
    /// <param name="random">The chain's stream.</param>
    /// <param name="keepsErrors">
    /// Starts from the quick fit's own errors instead, which much data would take long to find again.
    /// </param>
    public double[] Start(Layout layout, SeededRandom random, bool keepsErrors)
    {
        double[] point = new double[layout.Length];
        foreach (var block in keepsErrors ? [anything] : Blocks.Where(block => !block.IsStiff))
            random.FillGaussian(layout.Of(point, block));
        double size = keepsErrors ? Error : FirstSize * PossibleError;
        layout.Of(point, Size)[0] = Math.Log(size / TypicalError) / ErrorSpread;
        ref double level = ref layout.Of(point, PhaseLevel)[0];
        level = keepsErrors ? 0 : double.Lerp(FirstPhaseLevel, level / 2, Error / PossibleError);
        foreach (ref double logit in layout.Of(point, shares))
            logit /= 2;
        if (!keepsErrors)
            return point;

        // Even flips stand in for the errors that there are no columns for. A share that starts tiny would stay so.
        var fitted = (map.Order <= Limits.DenseOrder ? map.Expanded() : map).Columns;
        double weight = fitted.LeadingColumns(1).SquaredNorm();
        double kept = (fitted.LeadingColumns(Math.Min(Columns, fitted.Columns)).SquaredNorm() / weight) - 1;
        double share = Math.Clamp(kept / Error, Stirring, 1 - Stirring);
        double total = shares.Length / Stirring;
        layout.Of(point, shares)[0] = (Math.Log(share * total) - AnythingFavour) / AnythingSpread;
        layout.Of(point, shares)[^1] = (Math.Log((1 - share) * total) - FlipFavour) / FlipSpread;
        if (flipRates is not null)
            layout.Of(point, FlipPenalty)[0] = -WeightPenalty / WeightPenaltySpread;

        // The fit's own operators are errors of no class, at a power of 1.
        double harmonic = Enumerable.Range(1, Columns - 1).Sum(k => 1.0 / k);
        var units = layout.Of(point, anything);
        for (int index = 0; index < units.Length; index++)
        {
            var (line, k) = Math.DivRem(index, Columns);
            double scale = Math.Sqrt(k * harmonic * 2 * fitted.Rows / (share * Error * weight));
            units[index] =
                (Stirring * units[index]) + (k < fitted.Columns ? scale * fitted.Data[(line * fitted.Columns) + k] : 0);
        }

        return point;
    }

    /// <summary>The weight of anything at all, of each class, and of the Pauli flips.</summary>
    /// <remarks>
    /// The size is that of the errors as the settings see them. The data pins that down, whatever the shares are, so a
    /// chain can move freely between errors that show and larger ones that hide.
    /// </remarks>
    private Term Errors(Formula formula)
    {
        double[] usual = [AnythingFavour, .. classes.Classes.Select(kind => kind.Favour), FlipFavour];
        double[] ofPhase = [0, .. classes.Classes.Select(kind => kind.IsPhase ? PhaseSpread : 0), 0];
        double[] spreads = [AnythingSpread, .. classes.Classes.Select(_ => ShareSpread), FlipSpread];
        var logits = formula.Sum(
            formula.Linear(formula[shares], (a, b) => a == b ? spreads[a] : 0, usual),
            formula.Outer(formula[PhaseLevel], formula.Constant(ofPhase))
        );
        var size = formula.Exp(formula.Affine(formula[Size], ErrorSpread, Math.Log(TypicalError)));
        return formula.Outer(size, formula.Normalized(formula.Exp(logits), visible));
    }

    /// <summary>A factor with one column given, and zeros in the others.</summary>
    private Term InColumn(Formula formula, Term column, int place) =>
        formula.Outer(column, formula.Constant([.. Enumerable.Range(0, Columns).Select(k => k == place ? 1.0 : 0)]));

    /// <summary>Zeros in the first column and any hidden one, and the operators of error in the others.</summary>
    private Term ErrorColumns(Formula formula, Term errors)
    {
        var power = formula.Exp(formula.Affine(formula[Power], PowerSpread));
        var weights = formula.Softmax(
            formula.Linear(power, (k, _) => -Math.Log(k + 1), new double[Columns - (loss is null ? 1 : 2)])
        );
        var sizes = formula.Linear(formula.Root(weights), (column, k) => column == k + 1 ? 1 : 0, new double[Columns]);
        Term Mixture(Block units, Func<int, int, double> variance)
        {
            var spreads = formula.Root(formula.Linear(errors, variance, new double[units.Length / Columns]));
            return formula.Times(formula[units], formula.Outer(spreads, sizes));
        }

        // Real parts come first and then imaginary ones, and each takes half of an operator's variance.
        double Known(int line, int share) =>
            classes.Classes.ElementAtOrDefault(share - 1)?.Members is { } members
            && members.Contains(line % classes.Columns.Columns)
                ? 0.5 / members.Length
                : 0;
        return formula.Sum(
            formula.Product(classes.Columns, Mixture(mixtures, Known)),
            Mixture(anything, (_, share) => share == 0 ? 0.5 / map.Order : 0)
        );
    }

    private Term FlipShares(Formula formula, Term rates)
    {
        int[] weights = [.. Enumerable.Range(0, Flips.Count).Select(index => Pauli.Of(index % Flips.Strings).Weight)];
        double[] usual = Array.ConvertAll(weights, weight => weight == 0 ? Never : -WeightPenalty * weight);
        var byWeight = formula.Linear(formula[FlipPenalty], (flip, _) => -WeightPenaltySpread * weights[flip], usual);
        var unevenness = formula.Exp(formula.Affine(formula[FlipScatter], UnevennessSpread, Math.Log(Unevenness)));
        return formula.Softmax(formula.Sum(byWeight, formula.Outer(unevenness, rates)));
    }
}
