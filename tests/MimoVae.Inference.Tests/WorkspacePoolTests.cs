namespace MimoVae.Inference.Tests;

internal sealed class WorkspacePoolTests
{
    [Test]
    public void There_are_as_many_workspaces_as_calls_ever_overlapped()
    {
        var pool = new WorkspacePool(new MaximumLikelihoodEstimator(Scenes.Line, 2).Pipeline.Plan);
        var seen = new HashSet<Workspace>();

        foreach ((int overlapping, int made) in new[] { (1, 1), (1, 1), (3, 3), (1, 3), (2, 3), (3, 3), (4, 4) })
        {
            WorkspacePool.Lease[] leases = [.. Enumerable.Range(0, overlapping).Select(_ => pool.Rent())];
            Assert.That(leases.Select(lease => lease.Workspace), Is.Unique);
            seen.UnionWith(leases.Select(lease => lease.Workspace));
            Assert.That(seen, Has.Count.EqualTo(made));
            Array.ForEach(leases, lease => lease.Dispose());
        }
    }
}
