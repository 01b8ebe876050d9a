"""How the benchmarks and the tests start MPI jobs."""

import os


def launcher(count: int) -> list[str]:
    return [os.environ.get("AMARCH_MPIEXEC", "mpiexec"), "-n", str(count)]


def one_machine() -> dict[str, str]:
    """Keeps Open MPI and MPICH to shared memory and loopback, with any number of ranks."""
    return {
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
        "OMPI_MCA_pml": "ob1",
        "OMPI_MCA_btl": "self,vader",
        "OMPI_MCA_oob_tcp_if_include": "lo",
        # Unless it has a remote shell, the launcher will not start even local ranks.
        "OMPI_MCA_plm_rsh_agent": "false",
        "OMPI_MCA_odls_base_sigkill_timeout": "0",
        "HYDRA_IFACE": "lo",
        "UCX_TLS": "self,sm",
    }
