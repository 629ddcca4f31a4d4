using Real = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace Qpt.Results.Tuning;

/// <summary>Finds the Z rotations around some Kraus columns that maximise their fidelity to a unitary.</summary>
/// <remarks>
/// A column's index holds the input's bits and then the output's. So there is one angle for each bit: first those
/// before the gate, and then those after it.
/// </remarks>
internal sealed class PhaseSearch
{
    /// <summary>
    /// A rotation is redundant if the others leave less of its generator than rounding of a target does.
    /// </summary>
    private const double LeastOwnPart = 2 * Matrices.InputTolerance;

    private const int StartsPerAngle = 4;
    private const int MostSteps = 200;

    /// <summary>Fidelities that differ by less are equal.</summary>
    private const double Tie = 1e-12;

    private readonly HostMatrix target;
    private readonly int bits;
    private readonly int[] entries;
    private readonly int[] free;
    private readonly Real inverseOverlaps;

    public PhaseSearch(ChoiFactor gate)
    {
        target = gate.Canonical().Columns.LeadingColumns(1);
        bits = int.Log2(target.Rows);
        entries = [.. Enumerable.Range(0, target.Rows).Where(entry => target[entry, 0].Magnitude > Tie)];
        var all = Real.Build.Dense(bits, bits, (a, b) =>
            entries.Sum(entry => Math.Pow(target[entry, 0].Magnitude, 2) * Sign(entry, a, bits) * Sign(entry, b, bits))
        );
        Real Overlaps(int[] angles) =>
            Real.Build.Dense(angles.Length, angles.Length, (a, b) => all[angles[a], angles[b]]);
        free = [.. Enumerable.Range(bits / 2, bits / 2)];
        for (int before = 0; before < bits / 2; before++)
        {
            double own = Overlaps([.. free, before]).Determinant() / Overlaps(free).Determinant();
            free = own > LeastOwnPart * LeastOwnPart ? [.. free, before] : free;
        }

        inverseOverlaps = Overlaps(free).Inverse();
    }

    /// <summary>The columns of the same operators between those rotations.</summary>
    public static HostMatrix Rotated(HostMatrix columns, double[] angles)
    {
        Complex[] phases = [.. Enumerable.Range(0, columns.Rows).Select(entry => PhaseOf(entry, angles))];
        return HostMatrix.Create(columns.Rows, columns.Columns, (entry, k) => phases[entry] * columns[entry, k]);
    }

    /// <summary>The best angles, from −π to π. Of several that do equally well, it takes the smallest.</summary>
    public double[] Best(ChoiFactor channel)
    {
        var (columns, random) = (channel.Canonical().Columns, new SeededRandom(0, Purpose.Starts));
        (double[] Angles, double Fidelity) Climb(int start)
        {
            double[] angles = new double[bits];
            foreach (int angle in start == 0 ? [] : free)
                angles[angle] = Math.Tau * random.Uniform();
            angles = Ascend(columns, Ascend(columns.LeadingColumns(1), angles).Angles).Angles;
            return (
                Array.ConvertAll(angles, angle => Math.IEEERemainder(angle, Math.Tau)),
                Look(columns, angles).Fidelity
            );
        }

        var ends = Enumerable.Range(0, StartsPerAngle * free.Length).Select(Climb).ToArray();
        double best = ends.Max(end => end.Fidelity);
        return ends.Where(end => end.Fidelity > best - (1000 * Tie))
            .MinBy(end => Matrices.Dot(end.Angles, end.Angles))
            .Angles;
    }

    /// <summary>
    /// The nearest maximum, with its angles unwrapped, and the fidelity that it gains over the start.
    /// </summary>
    public (double[] Angles, double Gain) Ascend(HostMatrix columns, double[] start)
    {
        var (angles, here) = (start, Look(columns, start));
        double first = here.Fidelity;
        for (int step = 0; step < MostSteps; step++)
        {
            // Near the target the overlaps are the curvature. Elsewhere one angle at a time is sure to climb.
            double[] moved = Moved(angles, [.. inverseOverlaps * Real.Build.DenseOfColumnArrays(here.Turns).Column(0)]);
            var there = Look(columns, moved);
            if (there.Fidelity < here.Fidelity + Tie)
            {
                double largest = here.Turns.MaxBy(Math.Abs);
                int which = Array.IndexOf(here.Turns, largest);
                moved = Moved(angles, [.. here.Turns.Select((turn, index) => index == which ? turn : 0)]);
                there = Look(columns, moved);
            }

            if (there.Fidelity < here.Fidelity + Tie)
                break;
            (angles, here) = (moved, there);
        }

        return (angles, here.Fidelity - first);
    }

    private static int Sign(int entry, int angle, int bits) => (2 * ((entry >> (bits - 1 - angle)) & 1)) - 1;

    private static Complex PhaseOf(int entry, double[] angles)
    {
        double phase = 0;
        for (int angle = 0; angle < angles.Length; angle++)
            phase += angles[angle] * Sign(entry, angle, angles.Length) / 2;
        return StandardGates.Phase(phase);
    }

    private double[] Moved(double[] angles, double[] turns)
    {
        double[] moved = [.. angles];
        for (int index = 0; index < free.Length; index++)
            moved[free[index]] += turns[index];
        return moved;
    }

    /// <summary>The fidelity, and for each free angle the turn that would be best if it moved alone.</summary>
    private (double Fidelity, double[] Turns) Look(HostMatrix columns, double[] angles)
    {
        var weights = Array.ConvertAll(entries, entry => Complex.Conjugate(target[entry, 0]) * PhaseOf(entry, angles));
        var (fidelity, crossed, ones) = (0.0, new Complex[free.Length], new Complex[free.Length]);
        for (int k = 0; k < columns.Columns; k++)
        {
            var whole = Complex.Zero;
            Array.Clear(ones);
            for (int place = 0; place < entries.Length; place++)
            {
                var part = weights[place] * columns[entries[place], k];
                whole += part;
                for (int index = 0; index < free.Length; index++)
                    ones[index] += Sign(entries[place], free[index], bits) > 0 ? part : 0;
            }

            fidelity += Math.Pow(whole.Magnitude, 2);
            for (int index = 0; index < free.Length; index++)
                crossed[index] += ones[index] * Complex.Conjugate(whole - ones[index]);
        }

        return (fidelity, Array.ConvertAll(crossed, cross => cross.Magnitude > Tie ? -cross.Phase : 0));
    }
}
