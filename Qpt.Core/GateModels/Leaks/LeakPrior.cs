namespace Qpt.GateModels.Leaks;

/// <summary>A coherent exchange, roughly as a scan of the data found it.</summary>
/// <param name="State">The computational state, by its bits.</param>
/// <param name="Level">The leaked level, as <see cref="ThreeLevels"/> numbers it.</param>
/// <param name="Angle">What each gate turns one into the other by.</param>
/// <param name="Phase">The phase that each gate gives the level, beside <paramref name="Gate"/>.</param>
/// <param name="PhaseSpread">How far that may be from the truth, without being another solution.</param>
/// <param name="Gate">The unitary on the computational states.</param>
internal sealed record ExchangeGuess(
    int State,
    int Level,
    double Angle,
    double Phase,
    double PhaseSpread,
    HostMatrix Gate
);

/// <summary>A gate's <see cref="LeakTerms"/>, from unknowns that are unit normals beforehand.</summary>
internal sealed record LeakPrior
{
    /// <summary>The logit of a rate from 1 to 2 scatters about that of this rate.</summary>
    private const double TypicalRate = 3e-4;

    /// <summary>
    /// The parts of that scatter that all rates share, that one qubit's share, and that are a rate's own.
    /// </summary>
    private const double CommonSpread = 2.5;
    private const double QubitSpread = 0.7;
    private const double OwnSpread = 1.3;

    /// <summary>A qubit in 0 leaks less by this, on that scale.</summary>
    private const double GroundPenalty = 4;

    /// <summary>
    /// So does a superposition, within its spread. It stands for leakage in the middle of a compiled gate.
    /// </summary>
    private const double MixturePenalty = 4;
    private const double MixtureSpread = 2.5;

    /// <summary>The chance of falling back in one gate is about this, within a factor of 50.</summary>
    private const double TypicalReturn = 0.003;
    private const double ReturnSpread = 2;

    /// <summary>The exchange's level loses this share of its coherence in one gate, within a like factor.</summary>
    private const double TypicalDephasing = 0.002;

    /// <summary>The spread of the logarithm of the exchange's angle, about the scan's.</summary>
    private const double AngleSpread = 0.7;

    /// <summary>The noise that is added to the mixtures at a start, since none is a saddle.</summary>
    private const double Stirring = 0.5;

    private static readonly Block Swing = new("leak.exchange", 3) { IsStiff = true };

    private readonly int qubits;
    private readonly Block rates;
    private readonly Block returns;
    private readonly Block mixtures;

    public LeakPrior(int qubits, ExchangeGuess? exchange)
    {
        (this.qubits, Exchange) = (qubits, exchange);

        // Each rate's own unknown, then each qubit's, the common one, and that of the mixtures.
        rates = new Block("leak.rates", (qubits << qubits) + qubits + 2) { IsStiff = true };
        returns = new Block("leak.returns", qubits) { IsStiff = true };
        mixtures = new Block("leak.mixtures", LeakTerms.MixtureCount(qubits));
        Point = Blocks.ToDictionary(block => block, block => new double[block.Length]);
    }

    public ExchangeGuess? Exchange { get; }

    public IEnumerable<Block> Blocks =>
        Exchange is null ? [rates, returns, mixtures] : [rates, returns, mixtures, Swing];

    /// <summary>The best guess of its unknowns so far.</summary>
    private Dictionary<Block, double[]> Point { get; init; }

    /// <summary>The same prior, with that point of a whole experiment as its best guess.</summary>
    public LeakPrior At(Layout layout, double[] point) =>
        this with
        {
            Point = Blocks.ToDictionary(block => block, block => layout.Of(point, block).ToArray()),
        };

    /// <summary>Puts its best guess into the point of a whole experiment.</summary>
    public void Start(Layout layout, double[] point, SeededRandom random)
    {
        foreach (var (block, values) in Point)
            values.CopyTo(layout.Of(point, block));
        foreach (ref double unknown in layout.Of(point, mixtures))
            unknown += Stirring * random.Gaussian();
    }

    /// <param name="formula">Gets the steps.</param>
    /// <param name="lead">The gate's leading operator, whose arbitrary phase the exchange's must follow.</param>
    public LeakTerms Build(Formula formula, HostMatrix lead)
    {
        // One qubit's return and the others' rates leave a level together, and must not add up to more than 1.
        double most = 1.0 / qubits;
        int count = qubits << qubits;
        var (common, ofMixtures) = (count + qubits, count + qubits + 1);
        double Spread(int rate, int unknown) =>
            unknown == common ? CommonSpread
            : rate == count ? (unknown == ofMixtures ? MixtureSpread : 0)
            : unknown == rate ? OwnSpread
            : unknown == count + (rate >> qubits) ? QubitSpread
            : 0;
        double Usual(int rate) =>
            Math.Log(TypicalRate / most)
            - (rate == count ? MixturePenalty : GroundPenalty * (1 - ((rate >> (qubits - 1 - (rate >> qubits))) & 1)));
        var logits = formula.Linear(formula[rates], Spread, [.. Enumerable.Range(0, count + 1).Select(Usual)]);
        var odds = formula.Affine(formula.Logistic(logits), most);
        var size = formula.Root(formula.Affine(odds.Slice(count, 1), 0.5 / (1 << qubits)));
        var back = formula.Logistic(formula.Affine(formula[returns], ReturnSpread, Math.Log(TypicalReturn / most)));
        var chances = formula.Affine(back, most);
        return new LeakTerms(formula, qubits, odds.Slice(0, count), chances, formula.Outer(size, formula[mixtures]))
        {
            Exchange = Exchange is null ? null : Build(formula, Exchange, lead, chances),
        };
    }

    /// <summary>1, and the cosine and the sine of the angle whose half has this tangent.</summary>
    private static Term Turn(Formula formula, Term tangent)
    {
        var inverse = formula.Reciprocal(formula.Affine(formula.Times(tangent, tangent), 1, 1));
        return formula.Sum(
            formula.Linear(inverse, [0, 2, 0], [1, -1, 0]),
            formula.Linear(formula.Times(tangent, inverse), [0, 0, 2], [0, 0, 0])
        );
    }

    private ExchangeTerms Build(Formula formula, ExchangeGuess guess, HostMatrix lead, Term chances)
    {
        var swing = formula[Swing];
        var tangent = formula.Exp(formula.Affine(swing.Slice(0, 1), AngleSpread, Math.Log(Math.Tan(guess.Angle / 2))));
        var product = HostMatrix.Product(guess.Gate, true, lead, false);
        double offset = Enumerable.Range(0, lead.Rows).Aggregate(Complex.Zero, (sum, k) => sum + product[k, k]).Phase;
        var (sin, cos) = Math.SinCos(guess.Phase + offset);
        var moved = Turn(formula, formula.Affine(swing.Slice(1, 1), guess.PhaseSpread / 2));
        var phase = formula.Linear(moved, [0, cos, -sin, 0, sin, cos], [0, 0]);

        // Falling back takes coherence with it.
        var levels = new ThreeLevels(qubits);
        int leaked = levels.Split(guess.Level).Leaked;
        var falling = formula.Linear(chances, (_, qubit) => levels.Mask(qubit) == leaked ? 0.5 : 0, 0);
        var dephasing = formula.Exp(formula.Affine(swing.Slice(2, 1), ReturnSpread, Math.Log(TypicalDephasing)));
        var coherence = formula.Exp(formula.Affine(formula.Sum(falling, dephasing), -1));
        return new ExchangeTerms(guess.State, guess.Level, Turn(formula, tangent), formula.Outer(coherence, phase));
    }
}
