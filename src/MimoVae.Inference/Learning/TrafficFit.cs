using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Refines many captures on all cores, for the learners of priors and calibrations.</summary>
internal static class TrafficFit
{
    /// <summary>What <paramref name="read"/> takes from each capture's solution, in the captures' order.</summary>
    public static T[] Map<T>(EstimatorPlan plan, Capture[] captures, Func<Solution, T> read, CancellationToken cancellationToken)
    {
        var pool = new WorkspacePool(plan);
        var results = new T[captures.Length];
        ChannelEstimatorExtensions.ForEachIndex(captures.Length, threads: null, FitOne, cancellationToken);
        return results;

        void FitOne(int index)
        {
            Guard.CaptureFits(captures[index], plan.Grid.Array);
            using WorkspacePool.Lease lease = pool.Rent();
            Problem problem = lease.Workspace.Observe(captures[index].Samples);
            results[index] = read(lease.Workspace.Solve(problem, lease.Workspace.FindStart(problem)));
        }
    }
}
