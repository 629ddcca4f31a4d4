namespace Qpt.Experiments;

/// <summary>Finds the settings that tell a gate from itself followed by each Pauli operator.</summary>
/// <remarks>
/// Even repeats of a Clifford gate often give such a twin the same counts, and so do the single gates that are most
/// sensitive to small errors. A linear model cannot see that, so a plan could mistake a good gate for a useless one.
/// Where a rotation builds up, single gates must also tell a quarter turn from its opposite, or the search for a large
/// phase starts from the wrong side.
/// </remarks>
internal sealed class PauliTwins(HostMatrix gate)
{
    /// <summary>
    /// Each twin must move this much probability in all. That is so many circuits, so that one or two may be bad.
    /// </summary>
    private const double Enough = 4;

    /// <summary>Of random circuits, at least one in ten or so shows any one twin.</summary>
    private const int MostCompared = 300;

    private readonly (HostMatrix Matrix, bool BuildsUp)[] paulis =
    [
        .. from index in Enumerable.Range(1, (gate.Rows * gate.Rows) - 1)
        let pauli = Pauli.Of(index).Matrix(gate.Rows)
        select (pauli, (pauli * gate).Distance(gate * pauli) < Matrices.InputTolerance),
    ];

    /// <summary>At most so many of the unused settings, which together with the rows so far show every twin.</summary>
    public List<int> Choose(IEnumerable<Measurement> rows, IEnumerable<int> unused, SettingPool pool, int most)
    {
        double[] lacking = Array.ConvertAll(Moved(rows), moved => Enough - moved);
        List<int> chosen = [];
        var candidates = new Lazy<Dictionary<int, double[]>>(() =>
            unused
                .Where(setting => pool.Rows(setting).First().Repeats == 1)
                .Take(MostCompared)
                .ToDictionary(setting => setting, setting => Moved(pool.Rows(setting)))
        );
        double Gain(double[] moved) => moved.Zip(lacking, (own, lack) => Math.Min(own, Math.Max(0, lack))).Sum();
        while (chosen.Count < most && lacking.Max() > Matrices.InputTolerance && candidates.Value.Count > 0)
        {
            var (setting, moved) = candidates.Value.MaxBy(candidate => Gain(candidate.Value));
            candidates.Value.Remove(setting);
            chosen.Add(setting);
            lacking = [.. lacking.Zip(moved, (lack, own) => lack - own)];
        }

        return chosen;
    }

    /// <summary>For each twin, and each pair of quarter turns, the probability that it moves in single gates.</summary>
    private double[] Moved(IEnumerable<Measurement> rows)
    {
        double[] moved = new double[paulis.Length + paulis.Count(pauli => pauli.BuildsUp)];
        var singles = rows.Where(row => row.Repeats == 1 && row.Preparation?.IsPure() == true && row.Outcome.IsPure());
        foreach (var alike in singles.GroupBy(row => row.Preparation!))
        {
            var ket = alike.Key.Ket();
            var output = gate * HostMatrix.Create(ket.Length, 1, (k, _) => ket[k]);
            var bras = LinearGate.Bras([.. alike.Select(row => row.Outcome)]);
            var (own, place) = (bras * output, 0);
            foreach (var (pauli, buildsUp) in paulis)
            {
                var twin = bras * (pauli * output);
                double Sum(Func<Complex, Complex, double> change) =>
                    Enumerable.Range(0, bras.Rows).Sum(row => Math.Abs(change(own[row, 0], twin[row, 0])));
                moved[place++] += Sum((a, b) => Math.Pow(a.Magnitude, 2) - Math.Pow(b.Magnitude, 2)) / 2;
                if (buildsUp)
                    moved[place++] += Sum((a, b) => (Complex.Conjugate(a) * b).Imaginary);
            }
        }

        return moved;
    }
}
