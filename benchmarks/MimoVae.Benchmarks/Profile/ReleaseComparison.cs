using System.Diagnostics;
using System.Reflection;
using System.Runtime.Loader;
using MathNet.Numerics;
using MathNet.Numerics.Statistics;
using MimoVae.Channels;
using MimoVae.Inference;

namespace MimoVae.Benchmarks;

/// <summary>
/// Times the span call beside that of another build, such as a release's, in one process. The two take turns on the same
/// captures, so that a change in the machine's speed hits both alike.
/// </summary>
internal static class ReleaseComparison
{
    private const int Turns = 300;

    private delegate TSummary SpanCall<TSummary, TDirection, TAngle>(
        ReadOnlySpan<Complex32> samples, Span<TDirection> directions, Span<Complex32> gains, Span<TAngle> errors);

    /// <param name="folder">Holds the other build's MimoVae.Inference.dll and MimoVae.Channels.dll.</param>
    /// <param name="elements">The array's size.</param>
    public static void Print(string folder, int elements)
    {
        Workload.Model(elements);
        var context = new AssemblyLoadContext("other build");
        context.LoadFromAssemblyPath(Path.GetFullPath(Path.Combine(folder, "MimoVae.Channels.dll")));
        Assembly other = context.LoadFromAssemblyPath(Path.GetFullPath(Path.Combine(folder, "MimoVae.Inference.dll")));
        Action<Capture[]> theirs = Bind(other, Workload.ModelPath(elements));
        Action<Capture[]> ours = Bind(typeof(VaeModel).Assembly, Workload.ModelPath(elements));
        foreach (double snrDb in new[] { 0.0, -10 })
        {
            Capture[] captures = Workload.Captures(elements, snrDb: snrDb);
            Workload.WarmUp(() => theirs(captures));
            Workload.WarmUp(() => ours(captures));
            (double Theirs, double Ours)[] turns = [.. Enumerable.Range(0, Turns).Select(_ => (Time(theirs, captures), Time(ours, captures)))];
            Console.WriteLine(
                $"N = {elements}, {snrDb} dB: the other build {turns.Select(turn => turn.Theirs).Median():F2} µs, "
                + $"this one {turns.Select(turn => turn.Ours).Median():F2} µs, "
                + $"median ratio {turns.Select(turn => turn.Ours / turn.Theirs).Median():F3}");
        }
    }

    /// <summary>Microseconds for each capture.</summary>
    private static double Time(Action<Capture[]> run, Capture[] captures)
    {
        long start = Stopwatch.GetTimestamp();
        run(captures);
        return Stopwatch.GetElapsedTime(start).TotalMicroseconds / captures.Length;
    }

    /// <summary>Each build has types of its own, so both are reached by reflection.</summary>
    private static Action<Capture[]> Bind(Assembly inference, string modelPath)
    {
        Type modelType = inference.GetType(typeof(VaeModel).FullName!, throwOnError: true)!;
        object model = modelType.GetMethod(nameof(VaeModel.Load), [typeof(string)])!.Invoke(null, [modelPath])!;
        object estimator = modelType.GetMethod(nameof(VaeModel.CreateEstimator))!.Invoke(model, [true])!;
        MethodInfo call = estimator.GetType().GetMethods()
            .Single(method => method.Name == nameof(ElboEstimator.Estimate) && method.GetParameters().Length == 4);
        Type direction = call.GetParameters()[1].ParameterType.GenericTypeArguments[0];
        Type angle = call.GetParameters()[3].ParameterType.GenericTypeArguments[0];
        MethodInfo loop = typeof(ReleaseComparison).GetMethod(nameof(Loop), BindingFlags.NonPublic | BindingFlags.Static)!;
        return (Action<Capture[]>)loop.MakeGenericMethod(call.ReturnType, direction, angle).Invoke(null, [estimator, call])!;
    }

    private static Action<Capture[]> Loop<TSummary, TDirection, TAngle>(object estimator, MethodInfo method)
    {
        var call = method.CreateDelegate<SpanCall<TSummary, TDirection, TAngle>>(estimator);
        var directions = new TDirection[Workload.Users];
        var gains = new Complex32[Workload.Users * Workload.Snapshots];
        return captures => Array.ForEach(captures, capture => call(capture.Samples, directions, gains, default));
    }
}
