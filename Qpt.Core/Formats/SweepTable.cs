namespace Qpt.Formats;

/// <summary>Writes the points of sweeps as CSV.</summary>
internal static class SweepTable
{
    public static void Write(string path, IEnumerable<(string Name, IReadOnlyList<SweepPoint> Points)> curves) =>
        AtomicFile.WriteText(path, writer =>
        {
            writer.WriteLine(
                "estimator,configurations,runs,fidelity,fidelityDeviation,fidelityMedian,"
                    + "mse,mseDeviation,mseMedian,warned,unconverged"
            );
            foreach (var (name, points) in curves)
            {
                foreach (var point in points)
                {
                    var (fidelity, mse) = (point.Fidelity, point.Mse);
                    double[] cells =
                    [
                        point.Configurations,
                        point.Runs,
                        fidelity.Mean,
                        fidelity.Deviation,
                        fidelity.Median,
                        mse.Mean,
                        mse.Deviation,
                        mse.Median,
                        point.Warned,
                        point.Unconverged,
                    ];
                    writer.WriteLine(string.Join(',', cells.Select(CsvDataWriter.Number).Prepend(name)));
                }
            }
        });
}
