using Qpt.Kernels.Cpu;

namespace Qpt.Apparatus;

/// <summary>An apparatus whose thermal populations, pulses and readout are fitted with the gate.</summary>
internal sealed record FittedApparatus : IApparatus
{
    /// <summary>Each pulse has unknowns of its own, so settings that are all different leave nothing to fit.</summary>
    private const int MostPulses = 200;

    private readonly int qubits;
    private readonly Pulse[] pulses;
    private readonly ReadoutPrior readout;
    private readonly PulsePrior prior;
    private readonly LeakReadoutPrior? leaks;

    /// <summary>It serves any part of this design.</summary>
    public FittedApparatus(Design design)
    {
        qubits = design.Qubits;
        pulses = design.Schedule.Pulses();
        InvalidInputException.ThrowIf(
            pulses.Length > MostPulses || pulses.Any(pulse => pulse.Operator.Length == 0),
            $"An apparatus can be fitted for up to {MostPulses} distinct one-qubit settings, none of them fully "
                + $"mixed. Take it as ideal."
        );
        readout = new ReadoutPrior(qubits);
        prior = new PulsePrior(pulses, qubits);
        leaks = design.HasThreeLevels ? new LeakReadoutPrior(qubits) : null;
        Point = new double[Blocks.Sum(block => block.Length)];
    }

    public IEnumerable<Block> Blocks =>
        [.. readout.Blocks, .. prior.Blocks, .. leaks is null ? [] : new[] { leaks.Block }];

    /// <summary>The best guess of its unknowns so far.</summary>
    public double[] Point { get; private init; }

    public Design Realize(IReadOnlyList<Measurement> rows) => new(rows);

    public Term Detect(Formula formula, Term probabilities) => probabilities;

    public ApparatusTerms Build(Formula formula)
    {
        var (thermal, flips) = readout.Build(formula);
        var (angles, shrinks) = prior.Build(formula);
        return new(pulses, prior.Operators(formula, angles, shrinks, thermal), readout.Confusion(formula, flips))
        {
            LeakConfusion = leaks is null ? null : LeakReadoutPrior.Confusion(formula, leaks.Build(formula)),
        };
    }

    /// <summary>Its own unknowns, among those of a whole experiment.</summary>
    public Span<double> Within(Layout layout, double[] point) =>
        point.AsSpan(layout.Start(Blocks.First()), Point.Length);

    /// <summary>The same apparatus, with that point of a whole experiment as its best guess.</summary>
    public FittedApparatus At(Layout layout, double[] point) => this with { Point = [.. Within(layout, point)] };

    /// <summary>Its errors, for a person.</summary>
    /// <param name="points">Values of its unknowns.</param>
    /// <param name="summarize">Sums up one error's values at those.</param>
    public FittedQubit[] Describe(IEnumerable<double[]> points, Func<double[], Estimate> summarize)
    {
        using var host = new CpuDevice(1);
        using var workspace = new Workspace(host);
        var formula = new Formula(workspace, new Layout(Blocks));
        var (thermal, flips) = readout.Build(formula);
        var (angles, shrinks) = prior.Build(formula);
        var misread = leaks?.Build(formula);
        Dictionary<Term, double[]> Evaluate(double[] point)
        {
            host.Write(point, formula.Unknowns.Value);
            formula.Evaluate();
            return new[] { thermal, flips, angles, shrinks, misread }
                .OfType<Term>()
                .ToDictionary(term => term, term => host.ToArray(term.Value));
        }

        var draws = points.Select(Evaluate).ToArray();
        Estimate Of(Term term, int index) => summarize(Array.ConvertAll(draws, draw => draw[term][index]));
        FittedQubit Qubit(int qubit)
        {
            var (zero, one) = (qubit << qubits, (qubit << qubits) + readout.Mask(qubit));
            Estimate Added(int flip, int other) =>
                summarize(Array.ConvertAll(draws, draw => draw[flips][flip + readout.Mask(other)] - draw[flips][flip]));
            var own = pulses.Index().Where(pulse => pulse.Item is { IsIdle: false } && pulse.Item.Qubit == qubit);
            return new FittedQubit(Of(thermal, qubit), Of(flips, zero), Of(flips, one))
            {
                ThirdLevel = misread is null
                    ? null
                    : new([
                        .. Enumerable
                            .Range(LeakReadoutPrior.Errors * qubit, LeakReadoutPrior.Errors)
                            .Select(k => Of(misread, k)),
                    ]),
                Crosstalk =
                [
                    .. from other in Enumerable.Range(0, qubits)
                    where other != qubit
                    select new ReadoutCrosstalk(other, Added(zero, other), Added(one, other)),
                ],
                Pulses =
                [
                    .. from pulse in own.OrderBy(pulse => !pulse.Item.IsInput)
                        .ThenBy(pulse => pulse.Item.Name, StringComparer.Ordinal)
                    let k = pulse.Index
                    select new PulseError(
                        pulse.Item.Name,
                        pulse.Item.IsInput,
                        Of(angles, 2 * k),
                        Of(angles, (2 * k) + 1),
                        Of(shrinks, k)
                    ),
                ],
            };
        }

        return [.. Enumerable.Range(0, qubits).Select(Qubit)];
    }
}
