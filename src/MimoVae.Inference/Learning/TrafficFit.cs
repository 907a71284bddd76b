using MimoVae.Channels;

namespace MimoVae.Inference;

/// <summary>Refines many captures on all cores, for the learners of priors and calibrations.</summary>
internal static class TrafficFit
{
    /// <summary>
    /// What <paramref name="read"/> takes from each capture's solution for the array as it is described, in the
    /// captures' order.
    /// </summary>
    public static T[] Solve<T>(EstimatorPlan plan, Capture[] captures, Func<Solution, T> read, CancellationToken cancellationToken) =>
        Map(plan, captures, (_, _, _, solution) => read(solution), cancellationToken);

    /// <summary>What <paramref name="read"/> takes from each capture's reviewed answer, in the captures' order.</summary>
    public static T[] Answer<T>(EstimatorPlan plan, Capture[] captures, Func<Answer, T> read, CancellationToken cancellationToken) =>
        Map(plan, captures, (workspace, capture, problem, solution) => read(workspace.Review(capture.Samples, problem, solution)), cancellationToken);

    private static T[] Map<T>(
        EstimatorPlan plan, Capture[] captures, Func<Workspace, Capture, Problem, Solution, T> finish, CancellationToken cancellationToken)
    {
        var pool = new WorkspacePool(plan);
        var results = new T[captures.Length];
        ChannelEstimatorExtensions.ForEachIndex(captures.Length, threads: null, FitOne, cancellationToken);
        return results;

        void FitOne(int index)
        {
            Guard.CaptureFits(captures[index], plan.Grid.Array);
            using WorkspacePool.Lease lease = pool.Rent();
            Workspace workspace = lease.Workspace;
            Problem problem = workspace.Observe(captures[index].Samples);
            Solution solution = workspace.Solve(problem, workspace.FindStart(problem));
            results[index] = finish(workspace, captures[index], problem, solution);
        }
    }
}
