using Qpt.Formats;

namespace Qpt.Cli;

/// <summary>Writes the points of curves as CSV.</summary>
internal static class SweepTable
{
    public static void Write(string path, (Curve Curve, SweepPoint[] Points)[] results) =>
        AtomicFile.WriteText(path, writer =>
        {
            static string Cells(Spread spread) =>
                string.Join(',', new[] { spread.Mean, spread.Deviation, spread.Median }.Select(CsvDataWriter.Number));
            writer.WriteLine(
                "estimator,configurations,runs,fidelity,fidelityDeviation,fidelityMedian,"
                    + "mse,mseDeviation,mseMedian,warned,unconverged"
            );
            foreach (var (curve, points) in results)
            {
                foreach (var point in points)
                    writer.WriteLine(
                        $"{curve.Name},{point.Configurations},{point.Runs},{Cells(point.Fidelity)},"
                            + $"{Cells(point.Mse)},{point.Warned},{point.Unconverged}"
                    );
            }
        });
}
