using System.Diagnostics;
using System.Runtime.CompilerServices;
using MimoVae.Inference;

namespace MimoVae.Benchmarks;

/// <summary>The multiply-add rates of the two largest kernels, beside a loop of nothing but multiply-adds on the same core.</summary>
internal static class KernelRates
{
    private const int PeakRounds = 1000, PeakChains = 12;

    public static void Print(VaeModel model)
    {
        Action<VaeModel> print = Kernels.BestWidth switch { 512 => Print<Lanes512>, 256 => Print<Lanes256>, _ => Print<Lanes128> };
        print(model);
    }

    private static void Print<T>(VaeModel model)
        where T : unmanaged, ILanes<T>
    {
        EstimatorPlan plan = model.CreateEstimator().Pipeline.Plan;
        int elements = model.Array.Elements;
        int width = plan.AoaNetwork!.Width;
        var kernels = new Kernels<T>(plan.Tables.Columns);
        FloatRows input = AoaNetwork.CreateChannels(width, plan.Tables);
        FloatRows output = AoaNetwork.CreateChannels(width, plan.Tables);
        var buffers = new CovarianceBuffers(elements);
        var block = new FloatRows(elements, 2 * Workload.Snapshots);
        kernels.SumCovariance(Workload.Captures(elements)[0].Samples, scale: 1, buffers);

        double peak = Rate((double)PeakRounds * PeakChains * T.Count, () => Peak<T>(1e-3f));
        double product = Rate(2.0 * elements * elements * Workload.Snapshots, () => Kernels<T>.AccumulateCovariance(block, Workload.Snapshots, buffers, add: false));
        double convolution = Rate(3.0 * width * width * plan.Grid.Length, () => plan.AoaNetwork.First.Inner.Convolve(kernels, input, output, plan.Tables.IsCell));
        Console.WriteLine($"  billions of multiply-adds a second: peak {peak:F0}, covariance product {product:F0} ({100 * product / peak:F0}%), convolution {convolution:F0} ({100 * convolution / peak:F0}%)");
    }

    private static double Rate(double multiplyAdds, Action kernel)
    {
        Workload.WarmUp(kernel);
        int calls = (int)(3e10 / multiplyAdds);
        long start = Stopwatch.GetTimestamp();
        for (int call = 0; call < calls; call++)
        {
            kernel();
        }

        return calls * multiplyAdds / Stopwatch.GetElapsedTime(start).TotalNanoseconds;
    }

    /// <summary>Enough independent chains to fill every pipe. Each starts differently, so that the compiler cannot merge them.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private static float Peak<T>(float seed)
        where T : unmanaged, ILanes<T>
    {
        T x = T.All(seed), a = x, b = a + x, c = b + x, d = c + x, e = d + x, f = e + x, g = f + x, h = g + x, i = h + x, j = i + x, k = j + x, l = k + x;
        for (int round = 0; round < PeakRounds; round++)
        {
            (a, b, c, d) = (T.MultiplyAdd(a, x, x), T.MultiplyAdd(b, x, x), T.MultiplyAdd(c, x, x), T.MultiplyAdd(d, x, x));
            (e, f, g, h) = (T.MultiplyAdd(e, x, x), T.MultiplyAdd(f, x, x), T.MultiplyAdd(g, x, x), T.MultiplyAdd(h, x, x));
            (i, j, k, l) = (T.MultiplyAdd(i, x, x), T.MultiplyAdd(j, x, x), T.MultiplyAdd(k, x, x), T.MultiplyAdd(l, x, x));
        }

        return T.Sum(a + b + c + d + e + f + g + h + i + j + k + l);
    }
}
