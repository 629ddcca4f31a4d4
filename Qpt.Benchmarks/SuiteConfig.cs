using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.NoEmit;
using Perfolizer.Horology;

namespace Qpt.Benchmarks;

/// <summary>Short runs in this process, so that each device compiles its kernels once for the whole suite.</summary>
internal static class SuiteConfig
{
    public static IConfig Create() =>
        DefaultConfig
            .Instance.AddJob(
                Job.Default.WithToolchain(InProcessNoEmitToolchain.Instance)
                    .WithWarmupCount(1)
                    .WithIterationCount(3)
                    .WithIterationTime(TimeInterval.FromMilliseconds(100))
                    .WithUnrollFactor(1)
                    .WithMinInvokeCount(1)
                    .WithEvaluateOverhead(false)
                    .AsDefault()
            )
            .AddDiagnoser(MemoryDiagnoser.Default)
            .AddColumn(StatisticColumn.OperationsPerSecond, new FlopColumn())
            .HideColumns(Column.Gen0, Column.Gen1, Column.Gen2, Column.Error)
            .WithArtifactsPath(Path.Combine("artifacts", "benchmarks"));

    /// <summary>For the products, the rate and its share of the CPU's peak on as many threads.</summary>
    private sealed class FlopColumn : IColumn
    {
        public string Id => ColumnName;

        public string ColumnName => "Gflop/s (of CPU peak)";

        public string Legend => $"The peak of one core, measured in this run, is {Peak.OneCore:F1} Gflop/s";

        public bool AlwaysShow => false;

        public ColumnCategory Category => ColumnCategory.Custom;

        public int PriorityInCategory => 0;

        public bool IsNumeric => true;

        public UnitType UnitType => UnitType.Dimensionless;

        public bool IsAvailable(Summary summary) => summary.BenchmarksCases.Any(IsProduct);

        public bool IsDefault(Summary summary, BenchmarkCase benchmarkCase) => false;

        public string GetValue(Summary summary, BenchmarkCase benchmarkCase, SummaryStyle style) =>
            GetValue(summary, benchmarkCase);

        public string GetValue(Summary summary, BenchmarkCase benchmarkCase)
        {
            if (!IsProduct(benchmarkCase) || summary[benchmarkCase]?.ResultStatistics is not { } statistics)
                return "";
            double perEntry =
                benchmarkCase.Descriptor.WorkloadMethod.Name == nameof(MatrixBenchmarks.RealProduct) ? 2 : 8;
            double rate =
                perEntry
                * Math.Pow(64, (int)benchmarkCase.Parameters[nameof(MatrixBenchmarks.Qubits)])
                / statistics.Mean;
            int threads = ((Processor)benchmarkCase.Parameters[nameof(OnProcessor.Device)]).Threads;
            return $"{rate:F1} ({100 * rate / (Peak.OneCore * threads):F0}%)";
        }

        private static bool IsProduct(BenchmarkCase benchmark) =>
            benchmark.Descriptor.WorkloadMethod.Name
                is nameof(MatrixBenchmarks.RealProduct)
                    or nameof(MatrixBenchmarks.ComplexProduct);
    }
}
