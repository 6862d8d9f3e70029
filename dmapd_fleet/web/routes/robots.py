"""Looking at robots, and taking them in and out of service."""

from fastapi import APIRouter

from dmapd_fleet.model.requests import AddRobot, DrainRobot, Pause, RemoveRobot, Resume
from dmapd_fleet.model.robot import RobotSpec
from dmapd_fleet.web.bodies import RobotBody
from dmapd_fleet.web.problems import RefusedError
from dmapd_fleet.web.routes.common import Key, Link, PathId, submit
from dmapd_fleet.web.views import Receipt, RobotView

router = APIRouter(tags=["robots"])


@router.get("/robots")
async def list_robots(link: Link) -> list[RobotView]:
    """Every robot, as of the server's latest picture of the floor."""
    return link.floor().robots


@router.post("/robots")
async def add_robot(body: RobotBody, link: Link, key: Key) -> Receipt:
    """Expect another robot. It works once its agent has reported."""
    return await submit(link, AddRobot(RobotSpec(**dict(body)), key=key), body.id)


@router.get("/robots/{id}")
async def get_robot(robot_id: PathId, link: Link) -> RobotView:
    """One robot, as of the server's latest picture of the floor."""
    for robot in link.floor().robots:
        if robot.id == robot_id:
            return robot
    raise RefusedError(404, "id", f"there is no robot '{robot_id}'")


@router.delete("/robots/{id}")
async def remove_robot(robot_id: PathId, link: Link, key: Key) -> Receipt:
    """State that it is off the floor, which frees its cells. Refused while it is driving."""
    return await submit(link, RemoveRobot(robot_id, key=key), robot_id)


@router.post("/robots/{id}/pause")
async def pause_robot(robot_id: PathId, link: Link, key: Key) -> Receipt:
    """Stop it. This is no emergency stop."""
    return await submit(link, Pause(robot_id, key=key), robot_id)


@router.post("/robots/{id}/resume")
async def resume_robot(robot_id: PathId, link: Link, key: Key) -> Receipt:
    """Undo a pause or a drain."""
    return await submit(link, Resume(robot_id, key=key), robot_id)


@router.post("/robots/{id}/drain")
async def drain_robot(robot_id: PathId, link: Link, key: Key) -> Receipt:
    """Let it finish its work, and give it no more."""
    return await submit(link, DrainRobot(robot_id, key=key), robot_id)
