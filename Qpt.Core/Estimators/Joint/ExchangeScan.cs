using Qpt.GateModels.Leaks;

namespace Qpt.Estimators.Joint;

/// <summary>Looks for a coherent exchange with a leaked level, by trying every state, qubit, phase and size.</summary>
/// <remarks>
/// Its phase wraps with the repeats, so no descent would find it. The scan needs only each qubit's count of 2s, and
/// follows a pure state through the gate's nearest unitary.
/// </remarks>
internal sealed class ExchangeScan
{
    /// <summary>Above this, the level would be one for each state of the other qubits.</summary>
    public const int MostQubits = 2;

    /// <summary>The first fit's phases do not reach further than so many repeats.</summary>
    private const int MostRepeats = 32;

    /// <summary>No more circuits than this are needed, and more would only take time.</summary>
    private const int MostCircuits = 300;

    private const int PhasesPerRepeat = 4;
    private const int FewestRepeats = 4;

    /// <summary>The angles that are tried grow by this factor, which the refinement then narrows.</summary>
    private const double Growth = 1.5;
    private const double SmallestAngle = 0.015;
    private const double LargestAngle = 0.6;

    private const int Refined = 6;
    private const int Halvings = 4;

    /// <summary>The best of so many tries seldom gains this much log-likelihood by chance.</summary>
    private const double LeastGain = 8;

    /// <summary>
    /// Another phase that comes this close is worth a full fit. Populations cannot tell a detuning's sign.
    /// </summary>
    private const double CloseGain = 4;

    private readonly HostMatrix gate;
    private readonly ThreeLevels levels;
    private readonly TomographyData data;
    private readonly (Complex[] Ket, int Repeats, int[] Rows)[] circuits;
    private readonly LeakCounts[] counts;
    private readonly int longest;

    public ExchangeScan(TomographyData data, HostMatrix gate)
    {
        (this.data, this.gate, levels) = (data, gate, new ThreeLevels(data.Qubits));
        circuits =
        [
            .. (
                from circuit in data.AllCircuits
                let first = data.Rows[circuit.Rows[0]]
                where first.Repeats <= MostRepeats
                select (first.Preparation?.Ket() ?? [], first.Repeats, circuit.Rows)
            ).Take(MostCircuits),
        ];
        longest = circuits.Select(circuit => circuit.Repeats).Append(FewestRepeats).Max();
        double[][] exposures = [.. circuits.Select(circuit => Exposures(circuit.Ket, circuit.Repeats))];
        counts =
        [
            .. Enumerable
                .Range(0, data.Qubits)
                .Select(qubit => new LeakCounts(
                    data,
                    [.. circuits.Select(circuit => circuit.Rows)],
                    levels.Mask(qubit),
                    exposures
                )),
        ];
    }

    /// <summary>
    /// The likeliest exchange, and any at another phase that is about as likely; none if rates will do.
    /// </summary>
    public ExchangeGuess[] Run()
    {
        double step = Math.Tau / (PhasesPerRepeat * longest);
        int sizes = (int)Math.Log(LargestAngle / SmallestAngle, Growth) + 1;
        var tries =
            from state in Enumerable.Range(0, gate.Rows)
            from phase in Enumerable.Range(0, PhasesPerRepeat * longest)
            from size in Enumerable.Range(0, sizes)
            let angle = SmallestAngle * Math.Pow(Growth, size)
            let populations = Populations(state, angle, phase * step)
            from qubit in Enumerable.Range(0, levels.Qubits)
            select new Trial(state, qubit, angle, phase * step, counts[qubit].Gain(populations, isThorough: false));
        bool AreApart(Trial a, Trial b) =>
            a.State != b.State
            || a.Qubit != b.Qubit
            || Math.Abs(Math.IEEERemainder(a.Phase - b.Phase, Math.Tau)) > 1.5 * step;
        List<Trial> peaks = [];
        foreach (var trial in tries.OrderByDescending(trial => trial.Gain))
        {
            if (peaks.Count < Refined && peaks.TrueForAll(peak => AreApart(peak, trial)))
                peaks.Add(trial);
        }

        Trial[] ends = [.. peaks.Select(peak => Refine(peak, step)).OrderByDescending(end => end.Gain)];
        if (ends[0] is not { Gain: > LeastGain } best)
            return [];
        var others = ends.Where(end =>
            (end.State, end.Qubit) == (best.State, best.Qubit)
            && AreApart(end, best)
            && end.Gain > best.Gain - CloseGain
        );
        int level = LevelOf(best);
        return
        [
            .. others
                .Take(1)
                .Prepend(best)
                .Select(end => new ExchangeGuess(end.State, level, end.Angle, end.Phase, step, gate)),
        ];
    }

    private Trial Refine(Trial start, double step)
    {
        Trial Judged(Trial trial) =>
            trial with
            {
                Gain = counts[trial.Qubit].Gain(Populations(trial.State, trial.Angle, trial.Phase), isThorough: true),
            };
        var best = Judged(start);
        for (double share = 0.5; share >= Math.Pow(0.5, Halvings); share /= 2)
        {
            foreach (double move in (double[])[share, -share])
                best = Better(best, Judged(best with { Angle = best.Angle * Math.Pow(Growth, move) }));
            foreach (double move in (double[])[share, -share])
                best = Better(best, Judged(best with { Phase = best.Phase + (move * step) }));
        }

        return best;
        static Trial Better(Trial a, Trial b) => b.Gain > a.Gain ? b : a;
    }

    /// <summary>
    /// The other qubit's value is what circuits that measure it along z show, where the level is filled.
    /// </summary>
    private int LevelOf(Trial trial)
    {
        int leaked = levels.Mask(trial.Qubit);
        if (levels.Qubits == 1)
            return levels.Of(0, leaked);
        double[] populations = Populations(trial.State, trial.Angle, trial.Phase);
        double Vote(int row) =>
            data.Rows[row] is { Outcome: { Sites: { } sites } outcome } own && outcome.Leaked == leaked
                ? own.Value * sites[1 - trial.Qubit].Z
                : 0;
        double zeros = circuits.Zip(populations, (circuit, population) => population * circuit.Rows.Sum(Vote)).Sum();
        return levels.Of(zeros >= 0 ? 0 : gate.Rows - 1, leaked);
    }

    /// <summary>The population of each computational state, summed over the repeats.</summary>
    private double[] Exposures(Complex[] ket, int repeats)
    {
        var (state, sums) = (HostMatrix.Create(ket.Length, 1, (k, _) => ket[k]), new double[ket.Length]);
        for (int repeat = 0; repeat < repeats; repeat++)
        {
            state = gate * state;
            for (int k = 0; k < sums.Length; k++)
                sums[k] += Math.Pow(state[k, 0].Magnitude, 2);
        }

        return sums;
    }

    /// <summary>The level's population at the end of each circuit.</summary>
    private double[] Populations(int state, double angle, double phase)
    {
        // The level's bra is carried back through the gates, which serves every input at once.
        int d = gate.Rows;
        var ((sin, cos), drift) = (Math.SinCos(angle), StandardGates.Phase(phase));
        var bras = new Complex[longest + 1, d + 1];
        bras[0, d] = 1;
        for (int repeat = 0; repeat < longest; repeat++)
        {
            var turned = (cos * bras[repeat, state]) + (sin * bras[repeat, d]);
            bras[repeat + 1, d] = drift * ((cos * bras[repeat, d]) - (sin * bras[repeat, state]));
            for (int entry = 0; entry < d * d; entry++)
                bras[repeat + 1, entry % d] +=
                    (entry / d == state ? turned : bras[repeat, entry / d]) * gate[entry / d, entry % d];
        }

        return Array.ConvertAll(circuits, circuit =>
        {
            var amplitude = Complex.Zero;
            for (int k = 0; k < d; k++)
                amplitude += bras[circuit.Repeats, k] * circuit.Ket[k];
            return (amplitude.Real * amplitude.Real) + (amplitude.Imaginary * amplitude.Imaginary);
        });
    }

    private sealed record Trial(int State, int Qubit, double Angle, double Phase, double Gain);
}
